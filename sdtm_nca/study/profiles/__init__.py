"""Stage 5: the linked samples and the dose table become `NcaData`.

`visits.py` makes the tables. The other files each settle one matter in them, in the order of
`study.building`.
"""
