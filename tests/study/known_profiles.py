"""Compares the samples of a run with those that were simulated."""

import pytest

from sdtm_nca.simulation.tabulation import TIME_SOURCES

_ROUTES = {"ORAL": "extravascular", "INTRAVENOUS BOLUS": "bolus"}


def has_actual_times(writing):
    variables, of_samples, of_doses = TIME_SOURCES[writing.times]
    return of_samples not in (None, "day") and (of_doses != "day" or "PCRFTDTC" in variables)


def known(subjects, writing):
    """By subject and PCSEQ, what a run should say of each sample that is in a profile."""
    expected = {}
    for subject in subjects:
        for sequence, sample in enumerate(subject.samples, start=1):
            dose = sample.given.dose
            time = sample.actual if has_actual_times(writing) else sample.nominal
            if sample.sampled.regimen:
                expected[subject.name, str(sequence)] = {
                    "PPCAT": sample.sampled.analyte,
                    "dose_number": sample.dose_number,
                    "dose": dose.amount,
                    "dose_unit": dose.unit,
                    "route": _ROUTES.get(dose.route, "infusion"),
                    "duration": dose.duration or None,
                    "regimen": sample.sampled.regimen,
                    "tau": sample.sampled.tau,
                    "time": time,
                    "conc": sample.conc,
                    "blq": sample.conc is None,
                    "excluded": "",
                } | ({} if writing.times == "clock alone" else {"nominal_time": sample.nominal})
    return expected


def differences(samples, expected):
    """Empty if the run's samples, apart from the second use of a shared trough, are the known ones."""
    own = samples.sort_values("copied").drop_duplicates(["USUBJID", "PCSEQ"]).astype(object)
    own = own.assign(duration=own.duration.where(own.duration != 0)).where(lambda frame: frame.notna(), None)
    found = {(row["USUBJID"], row["PCSEQ"]): row for row in own.to_dict("records")}
    wrong = [f"{key} is in no profile" for key in expected if key not in found]
    wrong += [f"{key} should be in no profile" for key in found if key not in expected]
    for key in found.keys() & expected.keys():
        wrong += [
            f"{key}: {name} is {found[key][name]!r}, not {value!r}"
            for name, value in expected[key].items()
            if found[key][name] != value and found[key][name] != pytest.approx(value, abs=1e-9)
        ]
    return sorted(wrong)
