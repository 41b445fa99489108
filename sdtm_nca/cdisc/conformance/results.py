"""Each record against itself and the others: its keys, and the forms and the status of its result."""

import re
from itertools import compress

import numpy as np

from sdtm_nca.cdisc.conformance.records import repeated
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.cdisc.pp import MOST_DECIMALS
from sdtm_nca.formats import quoted
from sdtm_nca.nca import Bools, Floats

_MANY_DECIMALS = re.compile(rf"\.[0-9]{{{MOST_DECIMALS + 1},}}$")
_SEQUENCES = {"PP": "PPSEQ", "ADPP": "ASEQ", "ADNCA": "ASEQ"}


def check_keys(dataset: Reviewed) -> None:
    if (sequence := _SEQUENCES.get(dataset.name)) and dataset.has(sequence):
        twice = repeated(dataset.groups(["STUDYID", "USUBJID", "POOLID", sequence])) & dataset.filled(
            sequence
        )
        dataset.flag(Rule.DUPLICATE_SEQUENCE, twice, f"{sequence} repeats within a subject or pool.")
    if dataset.name == "ADNCA":  # whose key is its sequence number
        return
    keys = [*dataset.keys, *filter(dataset.has, ["PPANMETH"])]
    text = f"Records are alike in {', '.join(keys)}."
    dataset.flag(Rule.DUPLICATE_RECORD, repeated(dataset.groups(keys)), text)


def same_numbers(left: Floats, right: Floats) -> Bools:
    """To 15 digits, which is as many as R and SAS write."""
    return np.isclose(left, right, rtol=1e-14, atol=0, equal_nan=True)


def check_results(pp: Reviewed) -> None:
    if pp.has("PPSTRESC", "PPSTRESN"):
        pp.flag(
            Rule.RESULTS_DIFFER,
            ~same_numbers(pp.number("PPSTRESC"), pp.number("PPSTRESN")),
            lambda n: (
                f"PPSTRESC is {quoted(pp.value('PPSTRESC', n))} "
                f"and PPSTRESN is {pp.value('PPSTRESN', n) or 'empty'}."
            ),
        )
        only_original = pp.filled("PPORRES") & ~pp.filled("PPSTRESC") & ~pp.filled("PPSTRESN")
        pp.flag(Rule.RESULTS_DIFFER, only_original, "PPORRES has a result, and PPSTRESC has none.")

    results = pp.text("PPSTRESC")
    precise = results.lengths > MOST_DECIMALS + 1
    precise[precise] = [
        bool(_MANY_DECIMALS.search(text)) for text in compress(results.values, precise.tolist())
    ]
    fault = f"has more than {MOST_DECIMALS} decimals (CORE-000542)"
    pp.flag_values(Rule.RESULT_TOO_PRECISE, "PPSTRESC", precise[results.codes], fault)

    status, reason = pp.filled("PPSTAT"), pp.filled("PPREASND")
    pp.flag(Rule.RESULT_NOT_DONE, status & pp.has_result, "The record has both a result and PPSTAT.")
    pp.flag(Rule.RESULT_MISSING, ~status & ~pp.has_result, "The record has neither a result nor PPSTAT.")
    pp.flag_values(Rule.REASON_WITHOUT_STATUS, "PPREASND", reason & ~status, "is given without PPSTAT")
    pp.flag(Rule.REASON_MISSING, status & ~reason, "PPSTAT is given without PPREASND.")
