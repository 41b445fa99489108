import pytest

from sdtm_nca.qualification.checks import disagreements
from sdtm_nca.qualification.stored.pkr import by_analyze, by_indinca

CASES = pytest.mark.parametrize(("folder", "count"), [("classic", 60), ("random", 400)])


@CASES
def test_indinca_gives_every_value_of_pkr_and_misses_those_that_it_misses(folder, count):
    checks = list(by_indinca(folder))
    assert disagreements(checks) == []
    assert sum(len(each.items) for each in checks if each.quantity == "CMAX") == count


@CASES
def test_analyze_in_exact_mode_gives_the_values_of_pkr_in_the_units_of_the_table(folder, count):
    checks = list(by_analyze(folder))
    assert disagreements(checks) == []
    assert sum(len(each.items) for each in checks if each.quantity == "CMAX") == count
