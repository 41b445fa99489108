"""A simulated study, the same on every machine: an oral and an intravenous cohort, with a metabolite.

It has what real studies have: a steady-state day, values below the limit, and late and lost samples.
"""

from sdtm_nca.example.datasets import example_domains, write_example

__all__ = ["example_domains", "write_example"]
