"""Each profile's settings: a column of the data where there is one, and otherwise the argument."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from sdtm_nca.columns import as_number
from sdtm_nca.compat.qpnca.grouped import Grouped, is_absent
from sdtm_nca.messages import InputError
from sdtm_nca.nca import (
    CONVENTIONS,
    NUMBERED_BLQ_RULES,
    AucMethod,
    Convention,
    Dosing,
    Floats,
    Ints,
    Route,
    Samples,
    Start,
)
from sdtm_nca.nca.blocks import Block, split_into_blocks

EXACT = CONVENTIONS["qpnca"].exact()
METHODS = {1: AucMethod.LINEAR, 2: AucMethod.LINEAR_LOG_DOWN, 3: AucMethod.LOG_AFTER_TMAX}

# The values that a setting may have, and the number that stands for each. The first is the default.
CHOICES: dict[str, dict[str, int]] = {
    "loqrule": {str(number): number for number in NUMBERED_BLQ_RULES},
    "method": {str(number): number for number in METHODS},
    "includeCmax": {"Y": 1, "N": 0},
    "reg": {"SD": 0, "MD": 1},
    "ss": {"N": 0, "Y": 1},
    "route": {"EV": Route.EXTRAVASCULAR, "IVB": Route.BOLUS, "IVI": Route.INFUSION},
}
# The settings that are a positive number, with their defaults.
AMOUNTS = {"tau": np.nan, "tstart": np.nan, "tend": np.nan, "teval": np.nan, "factor": 1.0}


@dataclass(frozen=True)
class Settings:
    """A number per profile for every setting. Those that a step does not take have their default."""

    values: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.values[name]

    def whole(self, name: str) -> Ints:
        return self[name].astype(np.intp)

    def spelled(self, name: str) -> list[str]:
        """The word for each profile's choice."""
        words = np.array(sorted(CHOICES[name], key=CHOICES[name].__getitem__))
        spelled: list[str] = words[self.whole(name)].tolist()
        return spelled

    def take(self, profiles: Ints) -> "Settings":
        return Settings({name: values[profiles] for name, values in self.values.items()})

    @property
    def dosing(self) -> Dosing:
        return Dosing.of(
            len(self["tau"]),
            route=self["route"],
            repeated=self["reg"],
            steady_state=self["ss"],
            tau=self["tau"],
        )

    @property
    def rules(self) -> Convention:
        """Those of the first profile, which all the profiles of a block share."""
        start = Start.AT_TMAX if self["includeCmax"][0] else Start.AFTER_TMAX
        return replace(
            EXACT,
            auc_method=METHODS[int(self["method"][0])],
            blq=NUMBERED_BLQ_RULES[int(self["loqrule"][0])],
            terminal=replace(EXACT.terminal, start=start),
        )

    def blocks(self, samples: Samples) -> Iterator[tuple[Block, "Settings"]]:
        group = self.whole("loqrule") * 100 + self.whole("method") * 10 + self.whole("includeCmax")
        for block in split_into_blocks(samples, group):
            yield block, self.take(block.profiles)


def read_settings(table: Grouped, **arguments: object) -> Settings:
    defaults = AMOUNTS | {name: next(iter(choices.values())) for name, choices in CHOICES.items()}
    values = {name: np.full(len(table), float(default)) for name, default in defaults.items()}
    for name, argument in arguments.items():
        in_data = name in table.frame.columns
        values[name] = _from_column(table, name) if in_data else np.full(len(table), meaning(name, argument))
    _check_partial_area(table, values["tstart"], values["tend"])
    return Settings(values)


def meaning(name: str, argument: object) -> float:
    """The number that an argument stands for."""
    number = np.nan if is_absent(argument) else _decoded(name, argument)
    if number is None or (np.isnan(number) and not _is_optional(name)):
        raise InputError(
            "qpnca-bad-setting", f"argument {name}", f"{argument!r} is not a value of {name}.", _remedy(name)
        )
    return number


def _from_column(table: Grouped, name: str) -> Floats:
    column = table.column(name, name)
    values, unreadable = column.decoded(lambda cell: _decoded(name, cell))
    column.refuse(unreadable, "qpnca-bad-setting", f"{{}} is not a value of {name}.", _remedy(name))
    shared = table.profiles.shared(column, values, name)
    if not _is_optional(name):
        fault = f"The column overrides the argument {name}, but is empty for this profile."
        column.refuse(np.isnan(shared)[table.profiles.of_row], "qpnca-bad-setting", fault, _remedy(name))
    return shared


def _decoded(name: str, given: object) -> float | None:
    number = as_number(given)
    if name in CHOICES:
        return CHOICES[name].get(str(given).strip().upper() if number is None else f"{number:g}")
    return number if number is not None and 0 < number < np.inf else None


def _is_optional(name: str) -> bool:
    return bool(np.isnan(AMOUNTS.get(name, 0)))


def _remedy(name: str) -> str:
    if name in CHOICES:
        return f"Use one of {', '.join(CHOICES[name])}."
    return "Give a number above 0." + (" For an area from 0, use teval." if name == "tstart" else "")


def _check_partial_area(table: Grouped, start: Floats, end: Floats) -> None:
    def refuse(profile: np.intp, fault: str) -> NoReturn:
        place = f"tstart and tend of {table.profiles.name(int(profile))}"
        raise InputError("qpnca-bad-partial-area", place, fault, "Give both, with tstart first, or neither.")

    if (lone := np.isnan(start) != np.isnan(end)).any():
        refuse(lone.argmax(), "Only one limit of the partial area is given.")
    if (backwards := start >= end).any():
        refuse(backwards.argmax(), "The partial area does not end after it starts.")
