"""Which rule gives a sample its dose, and which repair mends it."""

import pandas as pd
import pytest

import sdtm_nca
from tests.public_data import public
from tests.study.small_studies import TIMES, at, changed, daily, dated, dose, profile, result, run, sample
from tests.test_cases import run_case

SPRING = 24 * 26  # 08:00 on Saturday 30 March 2024; clocks in Europe go forward that night


def test_each_sample_names_the_rule_that_linked_it():
    assert run().column("linked_by") == ["next-dose", *["planned-time"] * 6]
    assert set(run(profile(PCRFTDTC=at(0))).column("linked_by")) == {"reference-time"}


def test_the_dose_time_stands_however_late_the_draws_if_ex_and_pc_agree_on_it():
    late = [
        record | {"PCDTC": at(time + 1.5), "PCRFTDTC": at(0)}
        for time, record in zip(TIMES[1:], profile()[1:], strict=True)
    ]
    assert run(late).column("time") == [time + 1.5 for time in TIMES[1:]]


def test_times_that_run_on_from_the_first_dose_work_when_ex_lists_only_the_sampled_doses():
    later = [sample(time, 648) | {"PCTPT": f"{648 + time} h"} for time in TIMES]
    found = run(
        profile(PCRFTDTC=at(0)) + [each | {"PCRFTDTC": at(0)} for each in later], [dose(0), dose(648)]
    )
    assert found.column("nominal_time") == [*TIMES, *TIMES]
    assert found.column("repairs") == [""] * 7 + ["run-on-times"] * 7


def test_pctptref_names_a_dose_for_samples_that_carry_its_date():
    pc = [each | {"PCDTC": at(648)[:10], "PCTPTREF": "Day 28 dose"} for each in profile(648)]
    found = run(pc, dated(daily(29)))
    assert (found.column("nominal_time"), set(found.column("dose_number"))) == (list(TIMES), {28})


def test_clock_times_alone_are_enough():
    pc = [each | {"PCTPT": "", "VISIT": "DAY 1"} for each in changed(profile(12), 6, PCDTC=at(36.02))]
    found = run(pc, [dose(12 + 24 * day) for day in range(3)])
    assert found.column("time") == [-0.1, 1, 2, 4, 8, 12, pytest.approx(24.02, abs=0.01)]
    assert found.values("CTROUGH") == [pytest.approx(1.5625, rel=0.01)]


def test_pceltm_is_held_against_pctptnum_where_the_other_points_agree():
    pc = [
        each | {"PCTPT": "", "PCELTM": f"PT{t}H", "PCTPTNUM": t}
        for t, each in zip(TIMES, dated(profile()), strict=True)
    ]
    found = run(changed(pc, 4, PCELTM="PT8M"))
    assert (found.column("time"), found.warnings) == (list(TIMES), {"time-conflict"})
    assert found.column("repairs")[4] == "planned-time"


def across_the_clock_change():
    return changed(profile(SPRING), 6, PCDTC=at(SPRING + 25)), [dose(SPRING)]


def test_the_hour_of_a_clock_change_is_found_and_mended():
    found = run(*across_the_clock_change())
    assert (found.column("time")[-1], found.column("repairs")[-1], found.warnings) == (
        24,
        "clock-change",
        {"clock-change"},
    )


def test_a_time_zone_settles_a_clock_change():
    found = run(*across_the_clock_change(), time_zone="Europe/Berlin")
    assert (found.column("time")[-1], found.warnings) == (24, set())
    assert run(*across_the_clock_change(), time_zone="Asia/Tokyo").column("time")[-1] == 25


def test_the_plan_can_switch_a_repair_off():
    assert run(*across_the_clock_change(), skip_repairs=["clock-change"]).column("time")[-1] == 25


@pytest.mark.parametrize("interval", [f"{at(0)}/{at(2)}", f"{at(0)}/PT2H", f"PT2H/{at(2)}"])
def test_an_iso_8601_interval_gives_the_start_and_the_end(interval):
    found = run(ex=[dose(EXSTDTC=interval, EXROUTE="INTRAVENOUS")])
    assert (found.profiles("duration"), found.column("time")[1], found.warnings) == ([2], 1, set())


def test_a_mean_takes_no_sample_that_was_drawn_far_from_its_time():
    far = changed(profile(USUBJID="B"), 3, PCDTC=at(7), **result(30))
    summary = run(profile() + far, [dose(), dose(USUBJID="B")]).result.concentration_summary
    assert summary.query("nominal_time == 4")[["n", "n_left_out", "mean"]].to_numpy().tolist() == [[1, 1, 50]]


def test_troughs_between_profiles_stay_in_the_tables(tmp_path):
    found = run_case("troughs-dropped")
    found.write(tmp_path, only=["adnca"])
    adnca = pd.read_sas(tmp_path / "adam/adnca.xpt", encoding="utf-8")
    assert adnca["PCSEQ"].nunique() == found.samples["PCSEQ"].nunique() == 18
    assert found.concentration_summary["n"].sum() == len(adnca) >= 18


def test_samples_in_no_profile_stay_with_the_reason_and_come_back_from_adnca_in_none(tmp_path):
    pc = profile() + profile(USUBJID="B") + profile(USUBJID="C") + profile(USUBJID="D")
    found = run(
        pc,
        [dose(), dose(USUBJID="B", EXTRT="Placebo"), dose(USUBJID="D", EXTRT="Betazole")],
        analyte={"ALFA": {"treatment": "Alfazine"}},
    ).result
    reasons = found.samples.groupby("USUBJID")["excluded"].first()
    assert ["placebo" in reasons["B"], "not in EX" in reasons["C"], "another drug" in reasons["D"]] == [
        True
    ] * 3
    found.write(tmp_path, only=["adnca"])
    again = sdtm_nca.run(tmp_path / "adam/adnca.xpt")
    assert (len(again.samples), list(again.parameters["value"])) == (28, list(found.parameters["value"]))


def test_a_blq_record_and_its_halflloq_copy_are_ordinary_adam():
    assert "sample-repeated" not in {message.code for message in run_case("adpc-halflloq-pair").messages}


def test_an_open_ended_record_gives_its_profiles():
    assert len(run_case("open-ended-ex").pp)


def test_people_with_few_samples_each_are_pooled_only_if_the_plan_says_so():
    times = {"A": (1, 4), "B": (2, 8), "C": (1, 8), "D": (2, 4)}
    pc = [sample(time, USUBJID=name) for name, own in times.items() for time in own]
    ex = [dose(USUBJID=name) for name in times]
    assert (len(run(pc, ex).values("CMAX")), "sparse-not-pooled" in run(pc, ex).assumptions) == (4, True)
    assert len(run(pc, ex, sparse=True).values("CMAX")) == 1


def test_the_table_of_messages_leads_to_every_record(tmp_path):
    pc = changed(changed(profile(), 2, PCDTC=at(3)), 4, PCDTC=at(10))
    run(pc).result.write(tmp_path, only=["messages"])
    rows = pd.read_csv(tmp_path / "messages.csv").query("code == 'time-deviation'")
    assert rows[["USUBJID", "sequence", "record"]].to_numpy().tolist() == [["A", 3, 3], ["A", 5, 5]]


def values_of(excerpt, code):
    table = sdtm_nca.run(public(f"excerpts/{excerpt}")).parameters
    return table[(table["PPTESTCD"] == code) & table["in_pp"]]["value"].dropna().tolist()


def test_the_excerpts_give_their_right_values():
    assert values_of("metabolite-alone", "C0") + values_of("metabolite-alone", "V0") == []
    assert pytest.approx(194541, abs=1) in values_of("eltm-against-tptnum", "AUCLST")
    assert pytest.approx(1033084, abs=1) in values_of("sparse-no-pcrftdtc", "AUCLST")


def test_a_washout_shows_that_the_last_day_of_an_interval_had_no_evening_dose():
    found = run(profile(144, (*TIMES, 36)), [dose(EXDOSFRQ="BID", EXENDTC=at(144)[:10])])
    assert (found.column("time")[-1], "last-day" in found.assumptions, found.warnings) == (36, True, set())


def test_the_clock_of_the_next_dose_counts_though_the_profile_s_own_dose_has_only_a_date():
    pc = changed(profile(2.5), 6, **result(20))
    assert run(pc, [*dated([dose()]), dose(24)]).values("CTROUGH") == [None]
