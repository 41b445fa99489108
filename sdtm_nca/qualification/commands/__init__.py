"""The product as a user meets it: the example study from transport files to a folder, and the other commands.

Each case takes the `Bench`, which holds one run of the example for all of them.
"""
