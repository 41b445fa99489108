"""Seeded profiles of every route and regimen, with deviations, gaps and BLQ values."""

import numpy as np

from sdtm_nca.nca import Dosing, Route, Samples

SCHEDULE = np.array([0, 0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24, 36, 48])


def simulate(seed, count=300, *, spoiled=True, deviation=0.05):
    """Unless `spoiled`, each sample is drawn on time and has a result, though the schedules have gaps."""
    random = np.random.default_rng(seed)
    route, regimen = random.integers(3, size=(2, count))
    dosing = Dosing.of(
        count,
        dose=random.uniform(10, 100, count),
        route=route,
        duration=1,
        repeated=regimen > 0,
        steady_state=regimen > 1,
        tau=random.choice([12, 24, np.nan], count),
    )
    drawn = random.random((count, len(SCHEDULE))) < random.uniform(0.2 if spoiled else 0.7, 1.2, (count, 1))
    drawn[:, [0, -1]] |= not spoiled
    profile, position = np.nonzero(drawn)
    nominal = SCHEDULE[position]

    def sometimes(chance):
        return (random.random(len(profile)) < chance) & spoiled

    time = nominal + sometimes(0.4) * random.normal(0, deviation * (nominal + 1))
    since, rate = np.maximum(time, 0), random.uniform(0.03, 0.3, count)[profile]
    absorbed = np.where(route[profile] == Route.BOLUS, nominal > 0, 1 - np.exp(-1.5 * since))
    conc = 100 * np.exp(-rate * since) * (absorbed + 0.1 * dosing.repeated[profile])
    conc *= random.lognormal(0, 0.15, len(profile))
    blq = (conc < 2) & spoiled
    samples = Samples.of(
        profile,
        np.where(sometimes(0.01), np.nan, time),
        np.where(blq | sometimes(0.05), np.nan, conc),
        nominal=nominal,
        blq=blq,
        lloq=2,
        fit_role=sometimes(0.03),
    )
    return samples, dosing
