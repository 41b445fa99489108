"""Reads an ADNCA dataset in place of PC and EX.

`from_adnca` runs the steps in their order.
"""
