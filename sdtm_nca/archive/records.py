"""records.json: the study as it was read, by CDISC's names, so that a run can be rebuilt without its inputs.

Of DM and ADSL only the variables that the reader knows or the plan names are kept: no date of birth
travels with the results.
"""

import json
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sdtm_nca.archive.manifest import Input
from sdtm_nca.formats import Table, factorized
from sdtm_nca.rows import Array, frame_of
from sdtm_nca.study import DOMAINS, Domain, Study, domain_of

RECORDS = "records.json"
# These inputs say how to analyse and to report, as a plan does. They are no data.
SETTINGS = ("DOSES", "COVARIATES", "AE", "TS", "DEFINE")
_PERSONAL = ("dm", "adsl", "covariates")


def records_parts(study: Study, covariates: Collection[str] = ()) -> Iterator[bytes]:
    """A dataset for each input of the manifest, in its order; a variable on each line."""
    tables = [(name, table) for name in DOMAINS for table in domain_of(study, name).tables]
    yield b'{"format":1,"datasets":[\n'
    for number, (name, table) in enumerate(tables):
        yield b",\n" * bool(number)
        yield from (text.encode("ascii") for text in _dataset(name, table, covariates))
    yield b"\n]}\n"


def _dataset(domain: str, table: Table, covariates: Collection[str]) -> Iterator[str]:
    known = DOMAINS[domain].layout.names | {"POOLID", *covariates, *(f"{name}N" for name in covariates)}
    yield f'{{"domain":"{domain.upper()}","source":{json.dumps(table.source)},"variables":[\n'
    for number, name in enumerate(name for name in table.frame if domain not in _PERSONAL or name in known):
        yield ",\n" * bool(number) + _variable(str(name), table.frame[name].to_numpy())
    yield "\n]}"


def _variable(name: str, values: Array) -> str:
    is_number = values.dtype.kind == "f"
    codes, distinct = factorized(values)  # a missing number gets the code -1
    # JSON spells out a line break within a text, so here one can part the values.
    each = json.dumps([*distinct.tolist(), None], separators=("\n", ":"))[1:-1].split("\n")
    spelt = np.array(each, dtype=object)[codes]
    kind = "number" if is_number else "text"
    return f'{{"name":{json.dumps(name)},"type":"{kind}","values":[{",".join(spelt.tolist())}]}}'


def holds_the_same_records(content: bytes, study: Study) -> bool:
    """Whether records.json has the study's records, whatever the files' names and the order of variables."""

    def values(dataset: dict[str, Any]) -> dict[str, Any]:
        """Without the variables that were kept because a plan named them."""
        domain = dataset["domain"].lower()
        return {
            variable["name"]: variable["values"]
            for variable in dataset["variables"]
            if domain not in _PERSONAL or variable["name"] in DOMAINS[domain].layout.names
        }

    def records(stored: bytes) -> list[tuple[str, dict[str, Any]]]:
        datasets = json.loads(stored)["datasets"]
        return [(each["domain"], values(each)) for each in datasets if each["domain"] not in SETTINGS]

    return records(content) == records(b"".join(records_parts(study)))


def study_from_records(content: bytes, inputs: Sequence[Input]) -> Study:
    tables: dict[str, list[Table]] = {}
    for dataset, read_from in zip(json.loads(content)["datasets"], inputs, strict=True):
        frame = frame_of({variable["name"]: _values(variable) for variable in dataset["variables"]})
        path = Path(read_from.file) if read_from.file else None
        table = Table(dataset["source"], path, read_from.sha256 or "", frame, ())
        tables.setdefault(dataset["domain"], []).append(table)
    return Study({name.lower(): Domain.of(name, parts) for name, parts in tables.items()}, ())


def _values(variable: dict[str, Any]) -> Array:
    return np.array(variable["values"], dtype=float if variable["type"] == "number" else object)
