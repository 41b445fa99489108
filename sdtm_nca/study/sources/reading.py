"""Reads a study's domains from folders, files or DataFrames."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import pandas as pd

from sdtm_nca.formats import Table, reachable, read_table, table_from_frame
from sdtm_nca.messages import InputError, Message, counted
from sdtm_nca.plan import nearest
from sdtm_nca.study.domain import Domain
from sdtm_nca.study.sources.files import Source, find_sources
from sdtm_nca.study.sources.stated_guides import read_guide_sources
from sdtm_nca.study.sources.variables import DOMAINS

Location: TypeAlias = str | os.PathLike[str]
Dataset: TypeAlias = Location | pd.DataFrame | None


@dataclass(frozen=True, repr=False)
class Study:
    """The domains of one study or several, as read. Get one from `read_study`."""

    _domains: dict[str, Domain]
    _messages: tuple[Message, ...]
    _adverse_events: tuple[Source | pd.DataFrame, ...] = ()  # read only if a plan's guideline needs them

    @property
    def pc(self) -> pd.DataFrame:
        """A copy of PC; like `ex` and `dm`, it is empty if the study has none."""
        return domain_of(self, "pc").frame.copy()

    @property
    def ex(self) -> pd.DataFrame:
        return domain_of(self, "ex").frame.copy()

    @property
    def dm(self) -> pd.DataFrame:
        return domain_of(self, "dm").frame.copy()

    def __repr__(self) -> str:
        return f"<Study: {contents(self)}>"


def domain_of(study: Study, name: str) -> Domain:
    return study._domains.get(name) or Domain.of(name.upper(), [])


def tables(study: Study) -> list[Table]:
    return [table for each in study._domains.values() for table in each.tables]


def contents(study: Study) -> str:
    return ", ".join(f"{table.source} ({counted(len(table.frame), 'record')})" for table in tables(study))


def reading_messages(study: Study) -> list[Message]:
    return [*study._messages, *(message for table in tables(study) for message in table.messages)]


def read_study(
    *paths: Location | Sequence[Location],
    pc: Dataset = None,
    ex: Dataset = None,
    dm: Dataset = None,
    adsl: Dataset = None,
    pooldef: Dataset = None,
    adnca: Dataset = None,
    se: Dataset = None,
    ta: Dataset = None,
    ae: Dataset = None,
    date_order: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> Study:
    """Read PC, EX and, if they are there, DM, ADSL, POOLDEF, SE and TA; or ADNCA in place of PC and EX.

    `paths` are folders or files. A domain given by keyword, as a path or a DataFrame, replaces theirs.
    A TS or a define.xml among them says which implementation guide PP is to follow.
    AE is read later, and only if the plan has a guideline with a rule on vomiting.
    `date_order` and `decimal` settle text files in which 01/02/2024 or 1,234 can be read two ways.
    """
    given = {
        "pc": pc,
        "ex": ex,
        "dm": dm,
        "adsl": adsl,
        "pooldef": pooldef,
        "adnca": adnca,
        "se": se,
        "ta": ta,
    }
    places = [
        reachable(each)
        for path in paths
        for each in ([path] if isinstance(path, str | os.PathLike) else path)
    ]
    messages: list[Message] = []
    found = find_sources(places, messages)
    present = {source.domain for source in found} | {name for name, data in given.items() if data is not None}
    from_adnca = adnca is not None or ("adnca" in present and not {"pc", "ex"} <= present)
    for name in () if from_adnca else ("pc", "ex"):
        if name not in present:
            raise InputError(
                "domain-missing",
                ", ".join(map(str, places)) or "the arguments",
                f"There is no {name.upper()} dataset.",
                f"Add {name}.xpt (or {name}.csv, .xlsx, .sas7bdat, .json), or give an ADNCA dataset instead. "
                "For a laboratory's own sheet, start with `sdtm-nca init FILE`.",
            )

    def read(name: str, commas_at: str = "") -> list[Table]:
        data, layout = given[name], DOMAINS[name].layout
        if isinstance(data, pd.DataFrame):
            return [
                table_from_frame(
                    data, layout, name.upper(), date_order=date_order, decimal=decimal, commas_at=commas_at
                )
            ]
        sources = [s for s in found if s.domain == name] if data is None else [Source(name, reachable(data))]
        return [
            read_table(
                s.path, layout, sheet=s.sheet, date_order=date_order, decimal=decimal, commas_at=commas_at
            )
            for s in sources
        ]

    names = [*(["adnca"] if from_adnca else ["pc", "ex"]), "dm", "adsl", "pooldef", "se", "ta"]
    parts = {name: read(name) for name in names if name in present}
    # The files of a study are judged together: beside decimal commas, a dose of 1.250 may be 1250.
    if commas_at := max((table.decimal_commas_at for each in parts.values() for table in each), default=""):
        parts |= {
            name: read(name, commas_at)
            for name, each in parts.items()
            if not all(table.decimal_commas_at for table in each)
        }
    domains = {name: checked_domain(name, each) for name, each in parts.items()}
    domains |= read_guide_sources([*places, *(source.path for source in found if source.sheet)], messages)
    if ae is None:
        return Study(domains, tuple(messages), tuple(each for each in found if each.domain == "ae"))
    events = ae if isinstance(ae, pd.DataFrame) else Source("ae", reachable(ae))
    return Study(domains, tuple(messages), (events,))


def checked_domain(name: str, parts: list[Table]) -> Domain:
    for table in parts:
        columns = [str(column) for column in table.frame.columns]
        for what, choices in DOMAINS[name].needed.items():
            if not set(choices) & set(columns):
                guess = nearest(choices[0], set(columns) - DOMAINS[name].layout.known)
                raise InputError(
                    "variable-missing",
                    table.source,
                    f"No variable gives {what}: {name.upper()} needs {' or '.join(choices)}.",
                    f"Add {choices[0]}" + (f", or rename {guess} if that is it." if guess else "."),
                )
    whole = Domain.of(name.upper(), parts)
    if name in ("pc", "ex", "adnca") and not len(whole):
        raise InputError(
            "no-records", parts[0].source, "The dataset has no records.", "Export it again with its data."
        )
    return whole
