"""The comments of a plan, in the plan as it was applied."""

import tomllib

import pytest

from sdtm_nca.plan import applied_plan, read_plan

PLAN = '''\
# SAP version 3

# Section 9.2
auc_method = "linear"  # as in the protocol
guide = "SDTMIG 3.3"
standard = "sdtm"  # follows from the guide
partial_areas = [
  [0, 12],  # for the agency
  [0, 24],
]
lambda_z.min_points = 4  # agreed with the sponsor

[units]  # none yet

# Round 1
[[override]]
subject = "#1"
exclude_records = [{ pcseq = 5, time = 8, result = 32 }]  # query 17
reason = """Tube
# 5 [broke"""

[[override]]  # second
# Asked for by the monitor
refuse_lambda_z = true
reason = 'No "tail" # at all'

# End of the plan
'''


def applied(text, tmp_path):
    (tmp_path / "nca.toml").write_bytes(text.encode())
    return applied_plan(read_plan(tmp_path / "nca.toml"))


@pytest.mark.parametrize(
    "lines",
    [
        '# Section 9.2\nauc_method = "linear"  # as in the protocol\n',
        "partial_areas = [[0.0, 12.0], [0.0, 24.0]]  # for the agency\n",
        "min_points = 4  # agreed with the sponsor\n",
        '# Round 1\n[[override]]\nsubject = ["#1"]\n',
        'exclude_records = [{ pcseq = "5", time = 8.0, result = 32.0 }]  # query 17\n',
        "[[override]]  # second\n# Asked for by the monitor\nrefuse_lambda_z = true\n",
        "repeat the run.\n# SAP version 3\n# follows from the guide\n# none yet\n\nversion",
        "\n\n# End of the plan\n",
    ],
)
def test_a_comment_stays_with_its_key_or_else_goes_to_the_top(lines, tmp_path):
    assert lines in applied(PLAN.replace("\n", "\r\n"), tmp_path)


def test_comments_change_no_setting_and_a_second_run_writes_the_same_plan(tmp_path):
    first = applied(PLAN, tmp_path)
    assert tomllib.loads(first) == tomllib.loads(applied_plan(read_plan(tomllib.loads(PLAN))))
    assert applied(first, tmp_path) == first


def test_a_plan_of_comments_alone_keeps_them(tmp_path):
    first = applied("# Defaults throughout", tmp_path)
    assert "\n# Defaults throughout\n" in first
    assert applied(first, tmp_path) == first
