"""Checks of single settings. An error's text is its cause and its remedy, with a bar between them."""

import datetime
import difflib
import zoneinfo
from collections.abc import Callable, Iterable

from sdtm_nca.nca import FLAG_NAMES
from sdtm_nca.terms import TABULATION_GUIDES, Guide, guide_named, parameters, read_unit

MOST_PARTIAL_AREAS = 200


def nearest(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.6)
    return by_lower_case[matches[0]] if matches else None


def as_names(value: object) -> object:
    """One name or several; a whole number or a date stands for its text."""
    items = value if isinstance(value, list | tuple) else [value]
    return [as_name(item) for item in items]


def as_name(item: object) -> object:
    if isinstance(item, datetime.date):
        return item.isoformat()
    return str(item) if isinstance(item, int) and not isinstance(item, bool) else item


def lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def true_false_or_bolus(value: object) -> object:
    if not (isinstance(value, bool) or value == "bolus"):
        raise ValueError(f'{value!r} is not a choice here.|Write true, false or "bolus".')
    return value


def limits(pair: tuple[float, ...]) -> tuple[float, ...]:
    if len(pair) != 2 or not 0 <= pair[0] < pair[1]:
        raise ValueError(
            f"{list(pair)} is not a stretch of time.|Give a start of 0 or more and a later end, in hours: "
            "[0, 12]."
        )
    return pair


def ratio_limits(pair: tuple[float, ...]) -> tuple[float, ...]:
    if len(pair) != 2 or not 0 < pair[0] < 1 < pair[1]:
        raise ValueError(
            f"{list(pair)} are not the limits of a ratio.|Give one below 1 and one above it: [0.8, 1.25]."
        )
    return pair


def few_enough_areas(areas: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if len(areas) > MOST_PARTIAL_AREAS:
        raise ValueError(
            f"There are {len(areas):,} partial areas, and the limit is {MOST_PARTIAL_AREAS}.|"
            "Keep those that are reported, or divide them among several runs."
        )
    return areas


def parameter_code(code: str) -> str:
    in_pp = [parameter.code for parameter in parameters().values() if parameter.can_be_in_pp]
    if code.upper() in in_pp:
        return code.upper()
    if code.upper() in parameters():
        raise ValueError(f"{code} is not a CDISC term, so PP cannot hold it.|Read it from parameters.csv.")
    guess = nearest(code, in_pp)
    remedy = f"Did you mean {guess}?" if guess else "Use a code from mappings/parameters.csv."
    raise ValueError(f"{code} is not a parameter that sdtm-nca computes.|{remedy}")


def flag_name(name: str) -> str:
    if name.lower() not in FLAG_NAMES:
        guess = nearest(name, FLAG_NAMES)
        remedy = f'Did you mean "{guess}"?' if guess else f"Choose from {', '.join(FLAG_NAMES)}."
        raise ValueError(f'"{name}" is not a flag.|{remedy}')
    return name.lower()


def concentration_unit(text: str) -> str:
    unit = read_unit(text)
    if unit.per is None:
        raise ValueError(
            f'"{text}" is not a known unit of concentration.|Write one like "ng/mL" or "nmol/L".'
        )
    return unit.text


def dose_unit(text: str) -> str:
    unit = read_unit(text)
    if unit.amount is None or unit.per_day or unit.amount.kind in ("time", "area", "volume"):
        raise ValueError(
            f'"{text}" is not a known unit of one dose.|Write one like "mg", "mg/kg" or "mg/m2".'
        )
    return unit.text


def guide(name: object) -> Guide:
    if not (named := guide_named(str(name))):
        known = ", ".join(f'"{each}"' for each in TABULATION_GUIDES)
        raise ValueError(f'"{name}" is no guide that sdtm-nca has.|Write one of {known}.')
    return named


def time_zone(name: str) -> str:
    if name not in (zones := zoneinfo.available_timezones()):
        raise ValueError(
            f'"{name}" is not a time zone.|Write one like "{nearest(name, zones) or "Europe/Berlin"}".'
        )
    return name


def supported_version(newest: int) -> Callable[[int], int]:
    def check(version: int) -> int:
        if not 1 <= version <= newest:
            raise ValueError(
                f"This release reads plans of version {newest}, not {version}.|"
                f"Upgrade sdtm-nca, or write version = {newest}."
            )
        return version

    return check
