import pytest

from sdtm_nca.qualification.stored.files import stored
from sdtm_nca.terms import mapping, parameters


def test_each_row_is_one_of_our_parameters_and_names_it_in_some_tool():
    rows = mapping("other_tools")
    assert len({row["code"] for row in rows} & set(parameters())) == len(rows)
    assert all(any(name for tool, name in row.items() if tool != "code") for row in rows)


@pytest.mark.parametrize("tool", ["pkr", "pknca"])
def test_every_column_stored_from_r_has_a_code(tool):
    names = {row[tool] for row in mapping("other_tools")}
    assert set(stored(tool, "classic", "expected").columns) - names <= {"profile", "AUCINT"}
