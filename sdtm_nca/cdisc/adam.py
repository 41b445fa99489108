"""The analysis datasets: ADNCA, the samples as they were analysed, and ADPP, the parameters."""

from dataclasses import replace

import numpy as np

from sdtm_nca.cdisc.dataset import Cells, Dataset, Standard, spread, spread_all
from sdtm_nca.cdisc.pp import number_texts, spread_owners
from sdtm_nca.cdisc.related import pool_members
from sdtm_nca.estimates import ParameterRows
from sdtm_nca.formats import SAS_NAME, Precision, parse_datetimes
from sdtm_nca.nca import Bools, Floats, Ints, Route
from sdtm_nca.rows import (
    NONE,
    Array,
    Texts,
    by_group,
    first_number,
    first_text,
    group_numbers,
    known,
    numbered,
    only,
    per_distinct,
    taken,
)
from sdtm_nca.study import (
    PLACEBO,
    Domain,
    NcaData,
    Role,
    SampleRows,
    Study,
    domain_of,
    planned_gap,
    reads_as_predose,
)
from sdtm_nca.terms import Regimen, regimen_names, route_words

_SECONDS_FROM_1960_TO_1970, _DAY = 315_619_200, 86_400
_ROUTE_TERMS = np.array(["EXTRAVASCULAR", "INTRAVENOUS BOLUS", "INTRAVENOUS DRIP"], dtype=object)


def _subject_columns(source: Study, data: NcaData, subject: Ints) -> dict[str, Cells]:
    """From ADSL, or else DM, or else the ADNCA that was read. A pool has what its members share."""
    subjects = data.subjects
    domains = [domain_of(source, name) for name in ("adsl", "dm", "adnca")]
    found = [(domain, subjects.first_record_in(domain)) for domain in domains]
    pool, name = pool_members(data, domain_of(source, "pooldef"))
    members = replace(subjects.take(pool), usubjid=name, member=name)
    of_members = [(domain, members.first_record_in(domain)) for domain in domains] if len(pool) else []

    def read(records: list[tuple[Domain, Ints]], variables: tuple[str, ...]) -> Texts:
        return first_text(*(taken(domain.text(*variables), record, "") for domain, record in records))

    def text(*variables: str) -> Texts:
        own = read(found, variables)
        if not of_members:
            return own
        kinds = by_group(group_numbers(read(of_members, variables)), pool, len(subjects), "nunique")
        return np.where(kinds > 1, "", own)

    is_pool = subjects.usubjid == ""
    columns = {name: np.where(is_pool, "", text(name)) for name in ("SUBJID", "SITEID", "AGEU", "RACE")}
    columns |= {name: text(name) for name in ("SEX", "ARM", "ACTARM")}
    columns["AGE"] = only(
        ~is_pool, first_number(*(taken(domain.number("AGE"), record) for domain, record in found))
    )
    columns["TRT01P"] = first_text(text("TRT01P"), text("ARM"))
    columns["TRT01A"] = first_text(text("TRT01A"), text("ACTARM", "ARM"))
    # TRT01P would be wrong for the later periods of a crossover.
    columns["TRTP"] = first_text(text("ARM"), text("TRT01P"))
    return spread_all(columns, subject) | spread_owners(data, subject)


def _visits(data: NcaData) -> Texts:
    day = per_distinct(data.profiles.day, lambda number: f"Day {number:g}" if known(number) else "", object)
    return first_text(data.profiles.visit, day, data.profiles.epoch)


def adnca_dataset(source: Study, data: NcaData) -> Dataset:
    """Given back as the study, with the same plan, it yields the same parameters."""
    whole = data.whole
    samples, profiles = whole.samples.take(np.argsort(whole.samples.subject, kind="stable")), whole.profiles
    undosed = np.where(profiles.dose_row == NONE, "No dose matches the sample", "")
    excluded = first_text(
        samples.excluded, first_text(profiles.not_done, undosed.astype(object))[samples.profile]
    )
    sequence = data.source.sequence_numbers[samples.record]
    limit = np.where(samples.blq, "BLQ", np.where(samples.above, "ALQ", "")).astype(object)
    unworded = samples.said_predose & ~per_distinct(samples.label, reads_as_predose, bool)
    since_first = first_number(taken(data.doses.stated_hour, profiles.dose_row), profiles.since_first)[
        samples.profile
    ]
    pool = np.where(profiles.sparse & (profiles.outside != ""), "", data.subjects.pool[profiles.subject])
    columns = {
        **_subject_columns(source, data, samples.subject),
        **spread_all(_dose_columns(whole) | _design_columns(whole), samples.profile),
        **_reference_doses(whole, samples),
        "POOLID": pool[samples.profile],
        "SETCD": data.subjects.group[samples.subject] if profiles.sparse.any() else "",
        "ASEQ": numbered(samples.subject),
        "ATPT": np.where(unworded, "PREDOSE", samples.label),
        "AFRLT": since_first + samples.actual,
        "NFRLT": planned_gap(since_first) + samples.nominal,
        "FRLTU": "h",
        "NRRLT": samples.nominal,
        "ARRLT": samples.actual,
        "MRRLT": np.maximum(samples.time, 0),
        "NERRLT": samples.nominal_end,
        "AERRLT": samples.actual_end,
        "RRLTU": "h",
        "AVAL": samples.conc,
        "AVALC": first_text(limit, number_texts(samples.conc)) if (limit != "").any() else "",
        "AVALU": samples.unit,
        "ALLOQ": only(~(samples.conc < samples.lloq), samples.lloq),
        "DTYPE": np.select([samples.averaged, samples.copied], ["AVERAGE", "COPY"], ""),
        "VOLUME": np.round(samples.volume * 1000, 9),
        "VOLUMEU": np.where(known(samples.volume), "mL", ""),
        "NCAXFL": np.where(excluded != "", "Y", ""),
        "NCA1XRS": excluded,
        "PCSEQ": sequence,
        "SRCDOM": np.where(known(sequence), "PC", ""),
        "SRCSEQ": sequence,
    }
    return Dataset.of("ADNCA", Standard.ADAM, columns)


def _reference_doses(data: NcaData, samples: SampleRows) -> dict[str, Array]:
    """A pool has its animals' mean dose and earliest time, but each sample counts from its animal's own."""
    own = data.profiles.sparse[samples.profile] & ~samples.copied
    stamp = np.where(own, taken(data.doses.stamp, samples.dose_row, ""), data.profiles.stamp[samples.profile])
    moments = parse_datetimes(stamp)
    seconds = moments.seconds + _SECONDS_FROM_1960_TO_1970
    timed = only(moments.precision >= Precision.MINUTE, seconds)
    return {
        "PCRFTDTC": stamp,
        "PCRFTDT": seconds // _DAY,
        "PCRFTTM": timed % _DAY,
        "PCRFTDTM": timed,
        "DOSEA": np.where(own, taken(data.doses.dose, samples.dose_row), _amounts(data)[samples.profile]),
    }


def _amounts(data: NcaData) -> Floats:
    """After another drug, the dose of the analyte's own is 0."""
    return np.where(data.profiles.outside == PLACEBO, 0, data.profiles.dose)


def _design_columns(data: NcaData) -> dict[str, Array]:
    """Periods and sequences are left out of a study that has one period."""
    has_periods = (data.period > 1).any()
    return {"TRTA": data.treatment} | (
        {"APERIOD": data.period, "TRTSEQA": data.sequence} if has_periods else {}
    )


def _dose_columns(data: NcaData) -> dict[str, Array]:
    profiles = data.profiles
    duration = np.select(
        [profiles.route == Route.INFUSION, profiles.route == Route.BOLUS], [profiles.duration, 0], np.nan
    )
    dosed = profiles.dose_row != NONE
    stated = (per_distinct(profiles.route_text, _route_of, int) == profiles.route) | ~dosed
    other_drug = (profiles.outside == PLACEBO) & taken(data.doses.active, profiles.dose_row, False)
    return {
        "PROFILE": only(profiles.outside == "", np.arange(1, len(data) + 1)),
        "PARAMCD": _parameter_codes(data),
        "PARAM": data.analyte_names,
        "PCSPEC": profiles.specimen,
        "METABFL": np.where(profiles.role == Role.METABOLITE, "Y", ""),
        "AVISIT": _visits(data),
        "EPOCH": profiles.epoch,
        "ATPTREF": np.where(dosed, "DOSE " + profiles.dose_number.astype(str).astype(object), ""),
        "DOSETRT": np.where(other_drug, "", profiles.product),
        "DOSEU": profiles.dose_unit,
        "DOSFRM": profiles.form,
        "ROUTE": np.where(stated, profiles.route_text, _ROUTE_TERMS[profiles.route]),
        "ADOSEDUR": duration,
        "DOSEDURU": np.where(known(duration), "h", ""),
        "TRTRINT": profiles.tau,
        "TRTRINTU": np.where(known(profiles.tau), "h", ""),
        "REGIMEN": np.where(dosed, regimen_names(profiles.regimen), ""),
        "DOSEDFOR": only(profiles.regimen >= Regimen.REPEATED, profiles.dosed_for),
    }


def _parameter_codes(data: NcaData) -> Texts:
    """The analyte's code if ADaM allows it, and otherwise a number."""
    codes = [analyte.code.upper() for analyte in data.analytes]
    fit = [
        code if SAS_NAME.fullmatch(code) and codes.count(code) == 1 else f"ANLT{n}"
        for n, code in enumerate(codes, 1)
    ]
    return np.array(fit, dtype=object)[data.profiles.analyte]


def _route_of(text: str) -> int:
    """The route that the text states beyond doubt, or -1."""
    words = route_words(text)
    for route in Route:
        if route.name.lower() in words and (route is Route.EXTRAVASCULAR) != ("intravascular" in words):
            return route
    return -1


def adpp_dataset(
    source: Study, data: NcaData, rows: ParameterRows, pp: Dataset, summarised: Bools
) -> Dataset:
    profiles, profile = data.profiles, rows.profile
    done, flagged = rows.reason == "", rows.flag != ""
    copied = ("PPGRPID", "PPSPEC", "PPRFTDTC", "PPSTINT", "PPENINT", "PPSTAT", "PPREASND")
    renamed = {
        "PARAMCD": "PPTESTCD",
        "PARAM": "PPTEST",
        "PARCAT1": "PPCAT",
        "AVAL": "PPSTRESN",
        "AVALU": "PPSTRESU",
    }
    from_pp = {name: name for name in copied} | renamed | {"ASEQ": "PPSEQ", "SRCSEQ": "PPSEQ"}
    columns = {
        **_subject_columns(source, data, profiles.subject[profile]),
        **{name: pp.cells(variable) for name, variable in from_pp.items() if variable in pp.frame},
        **spread_all(_design_columns(data), profile),
        "AVISIT": spread(_visits(data), profile),
        "DOSEA": profiles.dose[profile],
        "DOSEU": spread(profiles.dose_unit, profile),
        "ANL01FL": np.where(summarised, np.array("Y", dtype=object), ""),
        "CRIT1": "The value is flagged in SUPPPP" if flagged.any() else "",
        "CRIT1FL": np.where(done, np.where(flagged, "Y", "N"), "") if flagged.any() else "",
        "SRCDOM": "PP",
    }
    return Dataset.of("ADPP", Standard.ADAM, columns)
