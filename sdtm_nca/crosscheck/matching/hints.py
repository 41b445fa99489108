"""What the user says where the keys leave a doubt: which of our profiles, and what their labels mean."""

from collections.abc import Mapping

import numpy as np

from sdtm_nca.crosscheck.reading import Reported
from sdtm_nca.messages import InputError
from sdtm_nca.nca import Bools
from sdtm_nca.rows import Texts
from sdtm_nca.study import NcaData, examples, goes_by, profile_names


def selected_profiles(data: NcaData, select: Mapping[str, object]) -> Bools:
    """By the keys and names that an override of the plan selects by."""
    names, selected = profile_names(data), np.ones(len(data), dtype=bool)
    for key, wanted in select.items():
        if key not in names:
            text = f'"{key}" is nothing to select by.'
            raise InputError("compare-no-match", "select", text, f"Choose from {', '.join(names)}.")
        listed = wanted if isinstance(wanted, list | tuple) else [wanted]
        found = [goes_by(names[key], str(name)) for name in listed]
        for name, where in zip(listed, found, strict=True):
            if not where.any():
                text = f'The run has no profile with {key} "{name}".'
                raise InputError("compare-no-match", "select", text, f"It has {examples(names[key][0], 8)}.")
        selected &= np.any(found, axis=0)
    return selected


def renamed_keys(theirs: Reported, rename: Mapping[str, object]) -> tuple[dict[str, Texts], set[str]]:
    """Their keys with our labels, and the columns that changed. `PERIOD:2` is the label 2 of one column."""
    keys, changed = dict(theirs.keys), set()
    for written, ours in rename.items():
        column, _, label = str(written).partition(":")
        columns = [column.strip().upper()]
        if columns[0] not in keys or not label:
            columns, label = list(keys), str(written)
        found = {
            name: where for name in columns if (where := goes_by([theirs.keys[name]], label.strip())).any()
        }
        if len(found) != 1:
            raise InputError(
                "compare-no-match",
                "rename",
                f'"{written}" is a label in {" and ".join(found) or "no key column"} of {theirs.source}.',
                f"Write COLUMN:LABEL, with one of the columns {', '.join(keys)}.",
            )
        ((name, where),) = found.items()
        keys[name] = np.where(where, str(ours), keys[name]).astype(object)
        changed.add(name)
    return keys, changed
