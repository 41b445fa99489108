"""records.json: the study as it was read, by CDISC's names, so that a run can be rebuilt without its inputs.

Of DM and ADSL only the variables that the reader knows or the plan names are kept: no date of birth
travels with the results.
"""

import json
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sdtm_nca.archive.manifest import Input
from sdtm_nca.formats import Table
from sdtm_nca.rows import Array, frame_of
from sdtm_nca.study import DOMAINS, Domain, Study, domain_of

RECORDS = "records.json"
# These inputs say how to analyse and to report, as a plan does. They are no data.
SETTINGS = ("DOSES", "COVARIATES", "AE", "TS", "DEFINE")
_PERSONAL = ("dm", "adsl", "covariates")


def records_bytes(study: Study, covariates: Collection[str] = ()) -> bytes:
    """A dataset for each input of the manifest, in its order; a variable on each line."""
    datasets = [
        _dataset(name, table, covariates) for name in DOMAINS for table in domain_of(study, name).tables
    ]
    return ('{"format":1,"datasets":[\n' + ",\n".join(datasets) + "\n]}\n").encode("ascii")


def _dataset(domain: str, table: Table, covariates: Collection[str]) -> str:
    known = DOMAINS[domain].layout.names | {"POOLID", *covariates, *(f"{name}N" for name in covariates)}
    variables = [
        _variable(str(name), column.to_numpy())
        for name, column in table.frame.items()
        if domain not in _PERSONAL or name in known
    ]
    head = f'{{"domain":"{domain.upper()}","source":{json.dumps(table.source)},"variables":[\n'
    return head + ",\n".join(variables) + "\n]}"


def _variable(name: str, values: Array) -> str:
    is_number = values.dtype.kind == "f"
    codes, distinct = pd.factorize(values)  # a missing number gets the code -1
    spelt = np.array([*map(json.dumps, distinct.tolist()), "null"], dtype=object)[codes]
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

    return records(content) == records(records_bytes(study))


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
