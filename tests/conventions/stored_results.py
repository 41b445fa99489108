"""The published data sets among the inputs stored from R."""

from sdtm_nca.qualification.stored.files import stored


def theoph():
    """Boeckmann, Sheiner and Beal (1994), with the column names that it has in R."""
    return _published("theoph-Linear-").rename(columns={"time": "Time"})


def indometh():
    """Kwan and others (1976)."""
    return _published("indometh-Bolus-Linear-")


def _published(prefix):
    samples = stored("pkr", "classic", "samples")
    samples = samples[samples.profile.str.startswith(prefix)].reset_index(drop=True)
    assert len(samples)
    return samples.assign(Subject=samples.profile.str.removeprefix(prefix).astype(int)).drop(
        columns="profile"
    )
