"""Each value of theirs as a claim about one of our profiles, and our value that answers it."""

from dataclasses import dataclass, replace

import numpy as np

from sdtm_nca.crosscheck.matching.profiles import Matches
from sdtm_nca.crosscheck.reading import Reported, kinds, margins, meaning_of, unit_ratio
from sdtm_nca.estimates import Estimates, listed_codes, listed_parameters
from sdtm_nca.messages import InputError, Message, Severity, counted
from sdtm_nca.nca import Bools, Floats, Ints
from sdtm_nca.rows import (
    NONE,
    Rows,
    Texts,
    count_in_group,
    first_number,
    first_text,
    group_numbers,
    known,
    look_up,
    only,
    per_group,
    representatives,
    taken,
)
from sdtm_nca.study import examples
from sdtm_nca.terms import Dimension, Scope

_PURE_NUMBERS = (Dimension.NONE, Dimension.RATIO, Dimension.PERCENT, Dimension.RECOVERED, Dimension.LOG_CONC)
_LIMIT_DECIMALS = 4


@dataclass(frozen=True)
class Claims(Rows):
    their_profile: Ints
    profile: Ints  # ours, or NONE
    name: Texts
    parameter: Ints  # NONE for a name that is not known
    alternative: Ints  # what the name stands for in another regimen
    start: Floats
    end: Floats
    value: Floats
    text: Texts
    unit: Texts
    margin: Floats
    scale: Floats  # what ours is multiplied by, where a diagnosis says so


@dataclass(frozen=True)
class Counterparts(Rows):
    row: Ints  # in our parameters, or NONE
    value: Floats  # in their unit
    factor: Floats  # from our unit to theirs
    other_unit: Bools  # the two do not convert, and the value is in ours


def claims_of(
    theirs: Reported, matches: Matches, estimates: Estimates, tolerance: float
) -> tuple[Claims, list[Message]]:
    values = theirs.values
    name = group_numbers(values.name)
    meanings = [meaning_of(each, theirs.tool) for each in values.name[representatives(name)]]
    parameter = np.array([(*each.parameters, NONE)[0] for each in meanings])[name]
    profile = matches.ours[values.profile]

    # PKNCA counts an interval from the first dose, and its AUClast is of that interval alone.
    dose_time = matches.dose_time[values.profile] * (theirs.tool == "pknca")
    shift = np.where(values.start >= dose_time, dose_time, 0)
    start = first_number(np.array([each.start for each in meanings])[name], values.start - shift)
    end = first_number(np.array([each.end for each in meanings])[name], values.end - shift)
    codes = np.append(listed_codes(), "")
    tlast = taken(estimates.solution.quantities["tlast"].value, profile)
    cut_short = (
        (theirs.tool == "pknca") & (codes[parameter] == "AUCLST") & known(end) & ((end < tlast) | (start > 0))
    )
    alternative = np.array([(NONE, *each.parameters)[-1] for each in meanings])[name]
    parameter, alternative = (
        np.where(cut_short, codes.tolist().index("AUCINT"), each) for each in (parameter, alternative)
    )
    bounded = taken(has_scope(Scope.INTERVAL, Scope.COLLECTION), parameter, False) & (
        np.nan_to_num(start) < end
    )
    unit = first_text(values.unit, np.array([each.unit for each in meanings], dtype=object)[name])
    pure = np.array([each.dimension in _PURE_NUMBERS for each in listed_parameters()])
    margin = margins(values.value, parameter, name) + tolerance / 100 * np.abs(np.nan_to_num(values.value))
    claims = Claims.of(
        len(values),
        **vars(replace(values, start=only(bounded, np.nan_to_num(start)), end=only(bounded, end)))
        | {
            "profile": profile,
            "name": np.array([each.name for each in meanings], dtype=object)[name],
            "unit": np.where(taken(pure, parameter, False), "", unit),
        },
        their_profile=values.profile,
        parameter=parameter,
        alternative=alternative,
        margin=margin,
        scale=1.0,
    )
    claims, messages = _without_repeats(claims, theirs.source, matches)
    return claims.take(~_never_meant(claims, estimates)), messages


def _never_meant(claims: Claims, estimates: Estimates) -> Bools:
    """Missing values that say nothing: of what we do not report either, or empty in all like profiles."""
    profiles = estimates.data.profiles.take(claims.profile)
    like = group_numbers(claims.name, profiles.analyte, profiles.specimen, profiles.regimen, profiles.route)
    empty = (claims.text == "") & (count_in_group(known(claims.value), like) == 0)
    unreported = ~taken(estimates.rows.in_pp, counterparts(claims, estimates).row, False)
    idle: Bools = np.isnan(claims.value) & (empty | (unreported & np.isnan(claims.end)))
    return idle


def has_scope(*scopes: Scope) -> Bools:
    return np.array([not each.scopes.isdisjoint(scopes) for each in listed_parameters()])


def _without_repeats(claims: Claims, source: str, matches: Matches) -> tuple[Claims, list[Message]]:
    owner = np.where(claims.profile == NONE, NONE - claims.their_profile, claims.profile)
    limits = (np.nan_to_num(claims.start), np.nan_to_num(claims.end))
    unknown = np.where(claims.parameter == NONE, claims.name, "")
    slot = group_numbers(owner, taken(kinds(), claims.parameter, NONE), unknown, *limits)
    # A wide table has columns for CL and CL/F, and leaves one empty.
    filled = count_in_group(known(claims.value), slot) > 0
    idle = np.isnan(claims.value) & (filled | (claims.profile == NONE) | (claims.parameter == NONE))
    claims, slot = claims.take(~idle), slot[~idle]
    alike = group_numbers(slot, claims.name, claims.value, claims.unit)
    kept = np.sort(representatives(alike))
    repeats, (claims, slot) = len(claims) - len(kept), (claims.take(kept), slot[kept])

    rival = group_numbers(slot, claims.name, claims.unit)
    conflicts = count_in_group(known(claims.value), rival) > 1
    if (mixed := conflicts & (per_group(claims.their_profile, rival, "nunique") > 1)).any():
        rivals = matches.labels[claims.their_profile[rival == rival[mixed][0]]]
        raise InputError(
            "compare-ambiguous",
            source,
            f"Several of its profiles stand for the same one of the run: {examples(rivals)}.",
            'Translate the labels that tell them apart, with --rename "COLUMN:LABEL=OURS", or remove '
            "the rows that the run has no profile for.",
        )
    messages = []
    if repeats:
        text = f"Left out {counted(repeats, 'value')} as repeats of others."
        messages.append(Message(Severity.ASSUMPTION, "compare-repeated", source, text))
    if conflicts.any():
        first = np.flatnonzero(conflicts)[0]
        place = f"{source}, {matches.labels[claims.their_profile[first]]}"
        text = f"One profile has several values of {examples(claims.name[conflicts])}. Compared each."
        remedy = "If they are of different doses or analytes, add a column that says so."
        messages.append(Message(Severity.WARNING, "compare-conflicting", place, text, remedy))
    return claims, messages


def counterparts(claims: Claims, estimates: Estimates) -> Counterparts:
    rows, data = estimates.rows, estimates.data
    row = _rows_of(claims, claims.parameter, estimates)
    if (other := (row == NONE) & (claims.alternative != claims.parameter)).any():
        row[other] = _rows_of(claims.take(other), claims.alternative[other], estimates)
    unit, factor = taken(rows.unit, row, ""), np.ones(len(claims))
    stated = np.flatnonzero((unit != "") & (claims.unit != "") & (unit != claims.unit))
    weight = np.nan_to_num(data.setting(lambda settings: settings.molecular_weight))[claims.profile[stated]]
    change = group_numbers(unit[stated], claims.unit[stated], weight)
    ratios = [unit_ratio(unit[stated[n]], claims.unit[stated[n]], weight[n]) for n in representatives(change)]
    factor[stated] = np.array(ratios)[change]
    converted = first_number(factor, 1.0) * claims.scale
    return Counterparts(row, taken(rows.value, row) * converted, converted, np.isnan(factor))


def _rows_of(claims: Claims, parameter: Ints, estimates: Estimates) -> Ints:
    """A total that is given without its limits is that over our longest interval."""
    rows, count = estimates.rows, len(kinds())
    ours = rows.profile * count + kinds()[rows.parameter]
    wanted = np.where(
        (claims.profile == NONE) | (parameter == NONE), NONE, claims.profile * count + kinds()[parameter]
    )
    longest_first = np.argsort(np.nan_to_num(rows.start - rows.end), kind="stable")
    found: Ints = taken(longest_first, look_up(wanted, ours[longest_first]), NONE).copy()
    if (bounded := known(claims.end)).any():
        limits = (
            np.concatenate([getattr(claims, each)[bounded], getattr(rows, each)]) for each in ("start", "end")
        )
        slot = group_numbers(
            np.concatenate([wanted[bounded], ours]), *(each.round(_LIMIT_DECIMALS) for each in limits)
        )
        found[bounded] = look_up(slot[: bounded.sum()], slot[bounded.sum() :])
    return found
