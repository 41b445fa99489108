"""A dataset in the form that its standard gives it, and as the bytes of a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sdtm_nca.formats import Column, JsonColumn, dataset_json_bytes, xpt_bytes
from sdtm_nca.terms import Core, Definition, Kind, Standard, Variable, definitions

__all__ = ["Dataset", "Standard"]

_JSON_TYPES = {Kind.TEXT: "string", Kind.ISO_DURATION: "string", Kind.ISO_DATETIME: "datetime"}


@dataclass(frozen=True)
class Dataset:
    """Text has object dtype and is "" where missing. Numbers, and ADaM's dates and times, are float64."""

    name: str
    standard: Standard
    frame: pd.DataFrame

    @classmethod
    def of(cls, name: str, standard: Standard, columns: Mapping[str, ArrayLike]) -> Self:
        """The columns in the standard's order and types. A single value stands for a whole column.

        Absent required and expected variables are added, empty. Permissible ones that are empty throughout
        are left out, and so are those that only another standard has. Any other name is a ValueError.
        """
        known = {v for (_, other), d in definitions().items() if other == name for v in d.variables}
        if unknown := [variable for variable in columns if variable not in known]:
            raise ValueError(f"No standard has {', '.join(unknown)} in {name}.")
        given = {variable: _array(values) for variable, values in columns.items()}
        lengths = {len(values) for values in given.values() if values.ndim}
        if len(lengths) > 1:
            raise ValueError(f"The columns of {name} differ in length: {sorted(lengths)}.")
        records = max(lengths, default=0)

        kept = {}
        for variable in definitions()[standard, name].variables.values():
            values = np.atleast_1d(given.get(variable.name, np.nan))
            values = _numbers(values, variable) if variable.is_numeric else _texts(values)
            if len(values) != records:
                values = np.repeat(values, records)
            filled = ~np.isnan(values) if variable.is_numeric else values != ""
            if variable.core is not Core.PERMISSIBLE or filled.any():
                kept[variable.name] = pd.Series(values, dtype=values.dtype, copy=False)
        return cls(name, standard, pd.DataFrame(kept, copy=False))

    @property
    def definition(self) -> Definition:
        return definitions()[self.standard, self.name]

    @property
    def variables(self) -> list[Variable]:
        """Those of the frame, in its order."""
        return [self.definition.variables[name] for name in self.frame.columns]

    @property
    def keys(self) -> list[str]:
        return [name for name in self.definition.keys if name in self.frame]

    @property
    def oid(self) -> str:
        """What Define-XML and Dataset-JSON know the dataset by."""
        return f"IG.{self.name}"

    def item_oid(self, variable: str) -> str:
        return f"IT.{self.name}.{variable}"

    def xpt(self) -> bytes:
        return xpt_bytes(
            self.frame,
            name=self.name,
            label=self.definition.label,
            variable_labels={variable.name: variable.label for variable in self.variables},
            variable_formats={variable.name: variable.sas_format for variable in self.variables},
        )

    def json(self) -> bytes:
        """Dataset-JSON 1.1."""
        columns = [
            JsonColumn(
                oid=self.item_oid(variable.name),
                name=variable.name,
                label=variable.label,
                data_type=_JSON_TYPES.get(variable.kind, variable.kind.value),
                display_format=variable.sas_format,
                key_sequence=self.keys.index(variable.name) + 1 if variable.name in self.keys else None,
            )
            for variable in self.variables
        ]
        return dataset_json_bytes(
            self.frame, columns, oid=self.oid, name=self.name, label=self.definition.label
        )


def _array(values: ArrayLike) -> NDArray[Any]:
    # NumPy would turn the NaN in a list of texts into "nan".
    return np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)


def _numbers(values: NDArray[Any], variable: Variable) -> NDArray[np.float64]:
    if values.dtype.kind in "mM":
        raise ValueError(f"{variable.name} takes SAS numbers: days or seconds since 1960.")
    if values.dtype.kind in "fiu":
        return values.astype(np.float64)
    return Column.of("", values).mapped(lambda value: np.nan if value == "" else float(value)).cells(float)


def _texts(values: NDArray[Any]) -> NDArray[np.object_]:
    return Column.of("", values).mapped(_text).cells()


def _text(value: object) -> str:
    """A transport file keeps no trailing blanks, so no other form of the dataset does."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).rstrip(" ")
