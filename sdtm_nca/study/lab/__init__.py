"""A laboratory's sheet of results, read as the plan's [columns] describe it.

It becomes the records that an ADNCA dataset has, and from there shares every stage with any other study.
"""
