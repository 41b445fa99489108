"""Reads what a sample record measures, in whom, and with what result.

PC and ADNCA share these steps.
"""
