"""ADNCA: every sample as it was analysed, with the dose that its times count from."""

import numpy as np

from sdtm_nca.cdisc.adam.parameter_names import concentration_names
from sdtm_nca.cdisc.adam.subjects import covariate_columns, subject_columns
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.pp import number_texts
from sdtm_nca.estimates import Estimates
from sdtm_nca.formats import Precision, parse_datetimes
from sdtm_nca.nca import Floats, Route
from sdtm_nca.rows import (
    NONE,
    Array,
    Texts,
    first_number,
    first_text,
    known,
    numbered,
    only,
    per_distinct,
    spread_all,
    taken,
)
from sdtm_nca.study import (
    PLACEBO,
    NcaData,
    Role,
    SampleRows,
    Study,
    planned_gap,
    reads_as_predose,
)
from sdtm_nca.terms import Guide, Regimen, regimen_names, route_words

_SECONDS_FROM_1960_TO_1970, _DAY, _HOUR = 315_619_200, 86_400, 3600
_ROUTE_TERMS = np.array(["EXTRAVASCULAR", "INTRAVENOUS BOLUS", "INTRAVENOUS DRIP"], dtype=object)


def adnca_dataset(study: Study, estimates: Estimates) -> Dataset:
    """Given back as the study, with the same plan, it yields the same parameters."""
    data, whole = estimates.data, estimates.data.whole
    order = np.argsort(whole.samples.subject, kind="stable")
    samples, profiles = whole.samples.take(order), whole.profiles
    undosed = np.where(profiles.dose_row == NONE, "No dose matches the sample", "")
    excluded = first_text(
        samples.excluded, first_text(profiles.not_done, undosed.astype(object))[samples.profile]
    )
    sequence = data.source.sequence_numbers[samples.record]
    limit = np.where(samples.blq, "BLQ", np.where(samples.above, "ALQ", "")).astype(object)
    unworded = samples.said_predose & ~per_distinct(
        np.where(samples.said_predose, samples.label, ""), reads_as_predose, bool
    )
    since_first = first_number(taken(data.doses.stated_hour, profiles.dose_row), profiles.since_first)[
        samples.profile
    ]
    pool = np.where(profiles.sparse & (profiles.outside != ""), "", data.subjects.pool[profiles.subject])
    columns = {
        **subject_columns(study, whole, samples.subject, samples.profile),
        **spread_all(_dose_columns(whole), samples.profile),
        **concentration_names(whole, samples),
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
        **_baselines(whole, samples),
        "ALLOQ": only(~(samples.conc < samples.lloq), samples.lloq),
        "DTYPE": np.select([samples.averaged, samples.copied], ["AVERAGE", "COPY"], ""),
        "VOLUME": np.round(samples.volume * 1000, 9),
        "VOLUMEU": np.where(
            known(samples.volume), np.where(profiles.weighed[samples.profile], "g", "mL"), ""
        ),
        "NCAXFL": np.where(excluded != "", "Y", ""),
        "NCA1XRS": excluded,
        "ANL01FL": np.where(estimates.analysed.samples[order], "Y", ""),
        "PCSEQ": sequence,
        "SRCDOM": np.where(known(sequence), "PC", ""),
        "SRCSEQ": sequence,
    }
    covariates, extra = covariate_columns(estimates.covariates, samples.subject, "ADNCA")
    return Dataset.of("ADNCA", Guide.ADAMIG_1_3, columns | covariates, extra)


def _baselines(data: NcaData, samples: SampleRows) -> dict[str, Array]:
    """ADaM has one BASE for a subject, a parameter and a BASETYPE."""
    if not samples.corrected.any():
        return {}
    is_matched = data.setting(lambda settings: settings.baseline_method != "mean", bool)[samples.profile]
    method = np.where(is_matched, "MATCHED TO " + number_texts(samples.nominal) + " H", "PREDOSE MEAN")
    dose = data.profiles.dose_number.astype(str).astype(object)[samples.profile]
    return {
        "BASE": samples.baseline,
        "BASETYPE": np.where(known(samples.baseline), method + ", DOSE " + dose, ""),
        "CHG": only(~samples.in_baseline, samples.conc - samples.baseline),
    }


def _reference_doses(data: NcaData, samples: SampleRows) -> dict[str, Array]:
    """A pool has its animals' mean dose and earliest time, but each sample counts from its animal's own."""
    own = data.profiles.sparse[samples.profile] & ~samples.copied
    profiles, doses, profile = data.profiles, data.doses, samples.profile
    dose = np.where(own, samples.dose_row, profiles.dose_row[profile])
    stamp = np.where(own, taken(doses.stamp, dose, ""), profiles.stamp[profile])
    start_day, start = _sas_times(stamp)

    # The recorded end of an infusion stands, unless the plan or the samples give it another length.
    as_recorded = taken(~doses.repeats, dose, False) & (profiles.duration_from == "EX")[profile]
    as_recorded &= own | ~profiles.sparse[profile]
    end_day, end = _sas_times(np.where(as_recorded, taken(doses.end_stamp, dose, ""), ""))
    end = first_number(only(end > start, end), np.round(start + profiles.duration[profile] * _HOUR))
    infused = (profiles.route == Route.INFUSION)[profile]
    return {
        "PCRFTDTC": stamp,
        "PCRFTDT": start_day,
        "PCRFTTM": start % _DAY,
        "PCRFTDTM": start,
        "PCRFEDT": only(infused, first_number(end // _DAY, only(end_day >= start_day, end_day))),
        "PCRFETM": only(infused, end % _DAY),
        "PCRFEDTM": only(infused, end),
        "DOSEA": np.where(own, taken(doses.dose, dose), _amounts(data)[profile]),
    }


def _sas_times(stamps: Texts) -> tuple[Floats, Floats]:
    """The days since 1960, and where the time of day is recorded, the whole seconds."""
    moments = parse_datetimes(stamps)
    seconds = np.floor(moments.seconds) + _SECONDS_FROM_1960_TO_1970
    return seconds // _DAY, only(moments.precision >= Precision.MINUTE, seconds)


def _amounts(data: NcaData) -> Floats:
    """After another drug, the dose of the analyte's own is 0."""
    return np.where(data.profiles.outside == PLACEBO, 0, data.profiles.dose)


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
        "PCTESTCD": data.analyte_codes,
        "PCTEST": data.analyte_names,
        "PCSPEC": profiles.specimen,
        "METABFL": np.where(profiles.role == Role.METABOLITE, "Y", ""),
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


def _route_of(text: str) -> int:
    """The route that the text states beyond doubt, or -1."""
    words = route_words(text)
    for route in Route:
        if route.name.lower() in words and (route is Route.EXTRAVASCULAR) != ("intravascular" in words):
            return route
    return -1
