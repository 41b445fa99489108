"""A dataset in the form that its guide gives it, and as the bytes of a file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sdtm_nca.formats import Column, JsonColumn, dataset_json_bytes, uniform_if_alike, xpt_parts
from sdtm_nca.nca import Bools, Floats
from sdtm_nca.rows import frame_of, spread
from sdtm_nca.terms import Definition, Guide, Kind, Variable, definitions, variables_in_any_guide

Cells = ArrayLike | Column

_ABSENT = np.array(np.nan)
_JSON_TYPES = {Kind.TEXT: "string", Kind.ISO_DURATION: "string", Kind.ISO_DATETIME: "datetime"}


@dataclass(frozen=True)
class Dataset:
    """Text is a Column of the values that occur, "" where missing. Numbers, dates and times are float64."""

    name: str
    guide: Guide
    columns: Mapping[str, Column | Floats]
    extra: tuple[Variable, ...] = ()  # those that mappings/variables.csv does not list

    @classmethod
    def of(
        cls, name: str, guide: Guide, columns: Mapping[str, Cells], extra: Sequence[Variable] = ()
    ) -> Self:
        """The columns in the guide's order and types, then the `extra` ones.

        A single value stands for a whole column. Absent required and expected variables are added, empty.
        Others that are empty throughout are left out, and so are those that only another guide has. Any
        other name is a ValueError.
        """
        variables = definitions()[guide, name].applied_to(columns, extra).variables
        known = {*variables, *variables_in_any_guide(name)}
        if unknown := [variable for variable in columns if variable not in known]:
            raise ValueError(f"No guide has {', '.join(unknown)} in {name}.")
        given = {variable: _array(values) for variable, values in columns.items()}
        shapes = [(cells.codes if isinstance(cells, Column) else cells).shape for cells in given.values()]
        lengths = {shape[0] for shape in shapes if shape}
        if len(lengths) > 1:
            raise ValueError(f"The columns of {name} differ in length: {sorted(lengths)}.")
        records = max(lengths, default=0)

        kept: dict[str, Column | Floats] = {}
        made: dict[int, Column] = {}  # the original and the standard result are often one column
        for variable in variables.values():
            if variable.name not in given and variable.core.is_optional:
                continue
            cells = given.get(variable.name, _ABSENT)
            if not variable.is_numeric and id(cells) not in made:
                made[id(cells)] = text_column(cells, records)
            column = _numbers(cells, records, variable) if variable.is_numeric else made[id(cells)]
            is_filled = any(column.values) if isinstance(column, Column) else not np.isnan(column).all()
            if not variable.core.is_optional or is_filled:
                kept[variable.name] = column
        return cls(name, guide, kept, tuple(extra))

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def text(self, variable: str) -> Column:
        column = self.columns[variable]
        assert isinstance(column, Column)
        return column

    def is_missing(self, variable: str) -> Bools:
        column = self.columns[variable]
        return (column.lengths == 0)[column.codes] if isinstance(column, Column) else np.isnan(column)

    def record(self, number: int) -> dict[str, Any]:
        return {
            name: column.values[column.codes[number]] if isinstance(column, Column) else column[number]
            for name, column in self.columns.items()
        }

    @property
    def frame(self) -> pd.DataFrame:
        """A copy, whose text is Python text."""
        return frame_of(self.columns)

    @cached_property
    def definition(self) -> Definition:
        return definitions()[self.guide, self.name].applied_to(self.columns, self.extra)

    @property
    def variables(self) -> list[Variable]:
        return [self.definition.variables[name] for name in self.columns]

    @property
    def keys(self) -> list[str]:
        return [name for name in self.definition.keys if name in self.columns]

    @property
    def oid(self) -> str:
        """What Define-XML and Dataset-JSON know the dataset by."""
        return f"IG.{self.name}"

    def item_oid(self, variable: str) -> str:
        return f"IT.{self.name}.{variable}"

    def xpt(self) -> bytes:
        return b"".join(self.xpt_parts())

    def xpt_parts(self) -> Iterator[bytes]:
        return xpt_parts(
            self.columns.items(),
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


def _array(values: Cells) -> NDArray[Any] | Column:
    if isinstance(values, Column):
        return values
    # NumPy would turn the NaN in a list of texts into "nan".
    return np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)


def _column(cells: NDArray[Any] | Column, records: int) -> Column:
    if isinstance(cells, Column):
        return cells
    if cells.ndim:
        return Column.of("", cells)
    return replace(Column.of("", cells.reshape(1)), codes=np.zeros(records, dtype=np.int8))


def _numbers(cells: NDArray[Any] | Column, records: int, variable: Variable) -> Floats:
    if not isinstance(cells, Column) and cells.dtype.kind in "mM":
        raise ValueError(f"{variable.name} takes SAS numbers: days or seconds since 1960.")
    if isinstance(cells, Column) or cells.dtype.kind not in "fiu":
        cells = (
            _column(cells, records).mapped(lambda value: np.nan if value == "" else float(value)).cells(float)
        )
    return uniform_if_alike(np.broadcast_to(cells.astype(np.float64, copy=False), records))


def text_column(cells: NDArray[Any] | Column, records: int) -> Column:
    column = _column(cells, records).without_unused().compact()
    if column.is_plain_text:
        return column
    return spread(np.array([_text(value) for value in column.values], dtype=object), column.codes).compact()


def _text(value: object) -> str:
    """A transport file keeps no trailing blanks, so no other form of the dataset does."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).rstrip(" ")
