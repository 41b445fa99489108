"""Finds the files of a study and reads their domains.

Nothing here looks at what a record means.
"""
