import pytest

from sdtm_nca.qualification.checks import disagreements
from sdtm_nca.qualification.stored.pknca import by_analyze, by_engine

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
