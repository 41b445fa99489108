"""Simulates studies whose true design and true parameters are known, and writes them as sponsors do.

`validate` and the tests hold the product against them. Nothing here uses the product's own arithmetic.
"""
