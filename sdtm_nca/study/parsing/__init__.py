"""Stage 1: each PC, EX or ADNCA record becomes typed fields, with every time that it states.

Nothing here joins a sample to a dose. `sdtm.py` and `adnca.py` both fill the tables of `records.py`.
"""
