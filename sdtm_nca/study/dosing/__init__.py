"""Turns EX records into single doses.

It also judges where each dose stands in its regimen.
"""
