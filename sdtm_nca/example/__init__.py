"""Simulated studies, the same on every machine, one for each of the manual's recipes.

They have what real studies have: values below the limit, late and lost samples, and subjects who leave.
"""

from sdtm_nca.example.datasets import PLAN, example_domains, write_example
from sdtm_nca.example.designs import DEFAULT_DESIGN, DESIGNS
from sdtm_nca.example.lab_sheet import LAB_SHEET

__all__ = ["DEFAULT_DESIGN", "DESIGNS", "LAB_SHEET", "PLAN", "example_domains", "write_example"]
