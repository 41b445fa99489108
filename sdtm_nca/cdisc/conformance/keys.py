"""Records that cannot be told apart."""

from sdtm_nca.cdisc.conformance.records import repeated
from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule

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
