"""Finds the dose of each PC record, and its time from that dose.

`from_sdtm` runs the steps in their order.
"""
