"""Work out the PP of the example study from docs/methods.md, without sdtm-nca: one profile at a time.

Usage: python derive_example.py STUDY_FOLDER > ../example_pp.csv

It reads the transport files with pandas, fits with the standard library, and knows only the rules that the
example needs. It must never import sdtm_nca.
"""

import csv
import sys
from datetime import datetime
from itertools import pairwise
from math import exp, isnan, log, nan
from pathlib import Path
from statistics import correlation, linear_regression

import pandas as pd

TAU = 24
PARENT = "EXAMPLAMINE"
UNITS = {
    "ng/mL": "CMAX CLST CONCEINF CTROUGH CMIN CAVG",
    "ng/mL/mg": "CMAXD",
    "h": "TMAX TLAG TLST TAU TMIN LAMZHL LAMZLL LAMZUL MRTEVLST MRTEVIFO MRTEVIFP MRTICLST MRTICIFO MRTICIFP",
    "/h": "LAMZ",
    "h*ng/mL": "AUCLST AUCALL AUCIFO AUCIFP AUCTAU",
    "h*ng/mL/mg": "AUCLSTD AUCIFOD AUCTAUD",
    "h2*ng/mL": "AUMCLST AUMCIFO AUMCIFP AUMCTAU",
    "%": "AUCPEO AUCPEP FLUCP",
    "L/h": "CLO CLP CLFO CLFP CLFTAU",
    "L": "VZO VZP VZFO VZFP VSSO VSSP VZFTAU",
    "RATIO": "LAMZSPN SWING PTROUGHR AILAMZ ARCMAX ARAUC ARCTROUG RACMAX RAAUCLST RAAUCIFO RAAUCTAU",
    "": "LAMZNPT R2 R2ADJ",
}
UNIT_OF = {code: unit for unit, codes in UNITS.items() for code in codes.split()}


def hours(start, end):
    return (datetime.fromisoformat(end) - datetime.fromisoformat(start)).total_seconds() / 3600


def measured_samples(records, dose, day):
    """(time, concentration) by planned time, for the samples above the limit."""
    found = {}
    for record in records.itertuples():
        planned = TAU * (record.VISITNUM - day) + float(record.PCELTM.strip("PTH"))
        ends_day_one = (day, record.VISITNUM) == (1, 2)  # the trough before the second dose
        if (day == record.VISITNUM or ends_day_one) and record.PCSTRESC != "" and record.PCSTRESC != "BLQ":
            found[planned] = (hours(dose.EXSTDTC, record.PCDTC), float(record.PCSTRESC))
    return found


def terminal_fit(points):
    """The best falling line through the last three or more samples from the peak on, not counting it."""
    tail = points[points.index(max(points, key=lambda point: point[1])) :]
    best = dict.fromkeys(("LAMZ", "b", "LAMZNPT", "LAMZLL", "LAMZUL", "R2", "R2ADJ"), nan)
    for n in range(3, len(tail) + 1) if len(tail) > 3 else ():
        times, logs = [t for t, _ in tail[-n:]], [log(c) for _, c in tail[-n:]]
        slope, intercept = linear_regression(times, logs)
        r2 = correlation(times, logs) ** 2
        adjusted = 1 - (1 - r2) * (n - 1) / (n - 2)
        if slope < 0 and not adjusted < best["R2ADJ"]:
            best = dict(zip(best, (-slope, intercept, n, times[0], times[-1], r2, adjusted), strict=True))
    half_life = log(2) / best["LAMZ"]
    return best | {"LAMZHL": half_life, "LAMZSPN": (best["LAMZUL"] - best["LAMZLL"]) / half_life}


def areas(curve):
    segments = list(pairwise(curve))
    auc = sum((t2 - t1) * (c1 + c2) / 2 for (t1, c1), (t2, c2) in segments)
    return auc, sum((t2 - t1) * (t1 * c1 + t2 * c2) / 2 for (t1, c1), (t2, c2) in segments)


def trough(curve, rate):
    """At τ: interpolated, or else carried forward from the last sample."""
    t1, c1 = [point for point in curve if point[0] <= TAU][-1]
    if t1 == TAU:
        return c1
    if later := [point for point in curve if point[0] > TAU]:
        return c1 + (later[0][1] - c1) * (TAU - t1) / (later[0][0] - t1)
    return c1 * exp(-rate * (TAU - t1))


def over_interval(curve, planned, start, rate, steady):
    """AUC and AUMC to τ. `planned` is the sample planned for τ, if it was measurable."""
    if planned and isnan(rate) and planned == curve[-1] and planned[0] < TAU:
        return areas([*curve, (TAU, planned[1])])  # with no λz it stands for τ
    within = [point for point in curve if point[0] < TAU and point != planned]
    if planned or curve[-1][0] > TAU:
        return areas([*within, (TAU, start if steady and not planned else trough(curve, rate))])
    (t1, c1), c2 = curve[-1], trough(curve, rate)
    auc, aumc = areas(curve)
    return auc + (c1 - c2) / rate, aumc + (t1 * c1 - TAU * c2) / rate + (c1 - c2) / rate**2


def one_profile(records, dose, day):
    samples, amount = measured_samples(records, dose, day), dose.EXDOSE
    duration, steady = hours(dose.EXSTDTC, dose.EXENDTC), day > 1
    after_dose = [point for planned, point in samples.items() if planned > 0]
    p = terminal_fit(after_dose)
    rate, intercept = p["LAMZ"], p.pop("b")
    p["TMAX"], p["CMAX"] = max(after_dose, key=lambda point: point[1])
    p["TLST"], p["CLST"] = after_dose[-1]

    # An early trough decays until the dose. Before a first dose there is no drug.
    start = samples[0][1] * (1 if isnan(rate) else exp(rate * samples[0][0])) if steady else 0
    below = [hours(dose.EXSTDTC, r.PCDTC) for r in records.itertuples() if r.PCSTRESC == "BLQ"]
    lag = [time for time in below if 0 < time < after_dose[0][0]]
    curve = [(0, start), *((time, 0) for time in lag), *after_dose]
    p["AUCLST"], p["AUMCLST"] = areas(curve)
    p |= {"AUCALL": p["AUCLST"], "CMAXD": p["CMAX"] / amount}

    if duration:
        p["CONCEINF"] = samples[duration][1]
    else:
        p["AUCTAU"], p["AUMCTAU"] = over_interval(curve, samples.get(TAU), start, rate, steady)
        is_blq = any(abs(time - TAU) < TAU / 10 for time in below)
        p |= {"TAU": TAU, "CTROUGH": samples[TAU][1] if TAU in samples else 0 if is_blq else nan}
    if steady:
        return p | at_steady_state(p, samples, amount)
    p |= to_infinity(p, exp(intercept - rate * p["TLST"]), amount, duration)
    return p if duration else p | {"TLAG": max(lag, default=0)}


def to_infinity(p, predicted, amount, duration):
    rate, (route, by_f) = p["LAMZ"], ("IC", "") if duration else ("EV", "F")
    found = {f"MRT{route}LST": p["AUMCLST"] / p["AUCLST"] - duration / 2, "AUCLSTD": p["AUCLST"] / amount}
    for form, clast in (("O", p["CLST"]), ("P", predicted)):
        auc = p["AUCLST"] + clast / rate
        aumc = p["AUMCLST"] + p["TLST"] * clast / rate + clast / rate**2
        clearance, residence = 1000 * amount / auc, aumc / auc - duration / 2
        values = {"AUCIF": auc, "AUMCIF": aumc, "AUCPE": 100 * (auc - p["AUCLST"]) / auc}
        values |= {f"MRT{route}IF": residence, f"CL{by_f}": clearance, f"VZ{by_f}": clearance / rate}
        values |= {"VSS": residence * clearance} if duration else {}
        found |= {stem + form: value for stem, value in values.items()}
    return found | {"AUCIFOD": found["AUCIFO"] / amount}


def at_steady_state(p, samples, amount):
    time, cmin = min(
        (point for planned, point in samples.items() if planned <= TAU), key=lambda point: point[1]
    )
    average, clearance = p["AUCTAU"] / TAU, 1000 * amount / p["AUCTAU"]
    return {
        "AUCTAUD": p["AUCTAU"] / amount,
        "CMIN": cmin,
        "TMIN": max(time, 0),
        "CAVG": average,
        "FLUCP": 100 * (p["CMAX"] - cmin) / average,
        "SWING": (p["CMAX"] - cmin) / cmin,
        "PTROUGHR": p["CMAX"] / p["CTROUGH"],
        "AILAMZ": 1 / (1 - exp(-p["LAMZ"] * TAU)),
        "CLFTAU": clearance,
        "VZFTAU": clearance / p["LAMZ"],
    }


def all_profiles(folder):
    pc, ex = (pd.read_sas(folder / f"{name}.xpt", encoding="ascii") for name in ("pc", "ex"))
    found = {}
    for (subject, analyte), records in pc.groupby(["USUBJID", "PCTEST"]):
        doses = list(ex[(subject == ex.USUBJID) & (ex.EXTRT == PARENT)].itertuples())
        for day in sorted({1, len(doses)}) if doses else ():
            p = found[subject, analyte, doses[day - 1].EXSTDTC] = one_profile(records, doses[day - 1], day)
            if day > 1:
                first = found[subject, analyte, doses[0].EXSTDTC]
                ratios = {"ARCMAX": "CMAX", "ARAUC": "AUCTAU", "ARCTROUG": "CTROUGH"}
                p |= {code: p[of] / (first[of] or nan) for code, of in ratios.items()}
            if analyte != PARENT:
                parent = found[subject, PARENT, doses[day - 1].EXSTDTC]
                p |= {
                    f"RA{of}": p[of] / parent[of] for of in ("CMAX", "AUCLST", "AUCIFO", "AUCTAU") if of in p
                }
    return found


def main(folder):
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["USUBJID", "PPCAT", "PPRFTDTC", "PPTESTCD", "PPSTRESN", "PPSTRESU"])
    for keys, values in all_profiles(Path(folder)).items():
        for code in sorted(values.keys() - {"ctau"}):
            # A metabolite has no dose of its own, and so no clearance or volume.
            if keys[1] == PARENT or UNIT_OF[code] not in ("L/h", "L"):
                result = ["", ""] if isnan(values[code]) else [f"{values[code]:.13g}", UNIT_OF[code]]
                table.writerow([*keys, code, *result])


if __name__ == "__main__":
    main(*sys.argv[1:])
