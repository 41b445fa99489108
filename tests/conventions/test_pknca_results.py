import pytest

from sdtm_nca.qualification.checks import disagreements
from sdtm_nca.qualification.stored.files import stored
from sdtm_nca.qualification.stored.pknca import WITHOUT_COUNTERPART, by_analyze, by_engine, over_intervals

CASES = pytest.mark.parametrize(("folder", "count"), [("classic", 25), ("random", 300)])


@CASES
def test_the_engine_gives_every_value_of_pknca_and_misses_those_that_it_misses(folder, count):
    checks = list(by_engine(folder))
    assert disagreements(checks) == []
    assert sum(len(each.items) for each in checks if each.quantity == "CMAX") == count


@CASES
def test_analyze_gives_the_values_of_pknca_that_apply_to_the_route(folder, count):
    checks = list(by_analyze(folder))
    assert disagreements(checks) == []
    assert sum(len(each.items) for each in checks if each.quantity == "CMAX") == count


def test_every_stored_value_over_an_interval_is_given_unless_its_column_has_no_counterpart():
    checks = list(over_intervals())
    assert disagreements(checks) == []
    theirs = (
        stored("pknca", "intervals", "expected").set_index("profile").drop(columns=[*WITHOUT_COUNTERPART])
    )
    numbers = {f"{profile} {name}" for (profile, name), value in theirs.stack().dropna().items()}
    assert numbers <= {item for each in checks for item in each.items}
