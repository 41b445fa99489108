"""PARAM, PARAMCD and PARAMN. In ADaM, PARAM alone says what AVAL is, and the three are one to one."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from sdtm_nca.cdisc.dataset import Cells
from sdtm_nca.cdisc.transport_text import to_ascii
from sdtm_nca.estimates import ParameterRows
from sdtm_nca.formats import number_text
from sdtm_nca.nca import Bools, Ints
from sdtm_nca.rows import (
    Texts,
    first_rows,
    group_numbers,
    known,
    numbered,
    representatives,
    spread_all,
    taken,
)
from sdtm_nca.study import NcaData, SampleRows

_LONGEST_CODE = 8
_PARAMCD = re.compile(r"[A-Z][A-Z0-9_]{0,7}")
_LONGEST_ANALYTE = 80  # leaves room for the rest of PARAM within 200 characters


def concentration_names(data: NcaData, samples: SampleRows) -> dict[str, Cells]:
    """For ADNCA: `Concentration of DRUG in PLASMA (ng/mL)`."""
    series, titles = _series(data)
    of_sample = series[samples.profile]
    unit = _with_usual_units(samples.unit, of_sample, ~known(samples.conc))
    kind = group_numbers(of_sample, unit)
    first = representatives(kind)
    profile = samples.profile[first]
    names = [_with_unit(f"Concentration of {titles[of_sample[n]]}", unit[n]) for n in first]
    codes = _analyte_codes(data)[data.profiles.analyte[profile]]
    is_shared = len(set(codes)) < len(codes)
    return _columns(names, _numbered_codes(codes, numbered(group_numbers(codes)) * is_shared), kind)


def parameter_names(data: NcaData, rows: ParameterRows, unit: Texts) -> dict[str, Cells]:
    """For ADPP: `AUC from T1 to T2 of DRUG in PLASMA, 0 to 12 h (h*ng/mL)`. `unit` is that in PP."""
    series, titles = _series(data)
    of_row = series[rows.profile]
    measure = group_numbers(of_row, rows.parameter, rows.start, rows.end)
    unit = _with_usual_units(unit, measure, rows.reason != "")
    kind = group_numbers(measure, unit)
    first = representatives(kind)
    each, of_each = rows.take(first), group_numbers(of_row[first])
    intervals = [
        f", {number_text(start)} to {number_text(end)} h" if known(end) else ""
        for start, end in zip(each.start.tolist(), each.end.tolist(), strict=True)
    ]
    names = [
        _with_unit(f"{name} of {titles[of_row[n]]}{interval}", unit[n])
        for name, interval, n in zip(each.name, intervals, first, strict=True)
    ]
    # A number stands for the same analyte and specimen in every code, unless that does not tell them apart.
    has_several = np.isin(
        each.parameter, each.parameter[numbered(group_numbers(of_each, each.parameter)) > 1]
    )
    number = np.where(has_several, numbered(each.parameter), (of_each + 1) * of_each.any())
    return _columns(names, _numbered_codes(each.code, number), kind)


def _columns(names: Sequence[str], codes: Sequence[str], kind: Ints) -> dict[str, Cells]:
    columns = {"PARAM": np.array(names, dtype=object), "PARAMCD": np.array(codes, dtype=object)}
    return spread_all(columns, kind) | {"PARAMN": kind + 1}


def _series(data: NcaData) -> tuple[Ints, list[str]]:
    """For each profile the number of its analyte and specimen, and for each number their words."""
    profiles, names = data.profiles, [to_ascii(analyte.name) for analyte in data.analytes]
    titles = [
        name
        if len(name) <= _LONGEST_ANALYTE and names.count(name) == 1
        else f"{name[:_LONGEST_ANALYTE]} [{code}]"
        for name, code in zip(names, _analyte_codes(data), strict=True)
    ]
    series = group_numbers(profiles.analyte, profiles.specimen)
    return series, [
        " in ".join(filter(None, [titles[profiles.analyte[n]], profiles.specimen[n]]))
        for n in representatives(series)
    ]


def _with_usual_units(unit: Texts, measure: Ints, has_no_value: Bools) -> Texts:
    """A record without a value belongs to the parameter of the records that have one."""
    usual = first_rows(measure, measure.max(initial=0) + 1, ~has_no_value)
    return np.where(has_no_value & (unit == ""), taken(unit, usual, "")[measure], unit)


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _analyte_codes(data: NcaData) -> Texts:
    """The analyte's code if ADaM allows it, and otherwise a number."""
    codes = [analyte.code.upper() for analyte in data.analytes]
    return np.array(_distinct_codes(codes, "ANLT"), dtype=object)


def _numbered_codes(codes: Texts, numbers: Ints) -> list[str]:
    """CMAX_2, AUCLSTD2 or MRTEVIO2: a shortened code keeps its last letter. The number 0 is left out."""

    def joined(code: str, number: str) -> str:
        room = _LONGEST_CODE - len(number)
        return f"{code}_{number}" if len(code) < room else code[: room - 1] + code[-1] + number

    return _distinct_codes([joined(c, str(n)) if n else c for c, n in zip(codes, numbers, strict=True)], "PK")


def _distinct_codes(codes: Sequence[str], stem: str) -> list[str]:
    """A code that ADaM does not allow, or that stands twice, becomes the stem and a number."""
    times = Counter(codes)
    spare = (code for n in range(1, 2 * len(codes) + 1) if (code := f"{stem}{n}") not in times)
    offered = zip(codes, spare, strict=False)
    return [code if _PARAMCD.fullmatch(code) and times[code] == 1 else other for code, other in offered]
