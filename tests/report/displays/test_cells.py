"""The tables' cells, worked out again from ADPP and ADNCA with the standard library alone."""

import math
import re
import statistics
from collections import Counter
from decimal import ROUND_HALF_UP, Context, Decimal

import pandas as pd
import pytest

from sdtm_nca.report.displays import Source, plain
from sdtm_nca.report.displays.cells import label
from tests.report.displays.reports import STUDIES, result_of, tables_of
from tests.small_studies import dose, run, samples

TIMES = {"TMAX", "TLAG", "TLST", "TMIN", "LAMZLL", "LAMZUL"}
HALF_LIVES = {"LAMZHL"}
SEXES = {"M": "Male", "F": "Female"}
HEADINGS = ["n", "Mean", "SD", "CV%", "Mean", "CV%", "Median", "Min", "Max"]


def significant(value):
    if value is None:
        return "NC"
    number = Context(prec=3, rounding=ROUND_HALF_UP).create_decimal(f"{value:.12g}")
    if 0 < abs(number) < 1e-6:
        return f"{float(number):.2E}"
    return f"{number:.{max(2 - number.adjusted(), 0)}f}" if number else "0"


def decimals(value, count):
    return (
        "NC"
        if value is None
        else str(Decimal(f"{value:.12g}").quantize(Decimal(10) ** -count, ROUND_HALF_UP))
    )


def described(values):
    """The texts under HEADINGS."""
    if not values:
        return ["0", *["NC"] * 8]
    mean, sd = statistics.fmean(values), statistics.stdev(values) if len(values) > 1 else None
    logs = [math.log(value) for value in values] if min(values) > 0 else []
    return [
        str(len(values)),
        significant(mean),
        significant(sd),
        decimals(100 * sd / abs(mean) if sd is not None and mean else None, 1),
        significant(math.exp(statistics.fmean(logs)) if logs else None),
        decimals(100 * math.sqrt(math.expm1(statistics.variance(logs))) if len(logs) > 1 else None, 1),
        *map(significant, (statistics.median(values), min(values), max(values))),
    ]


class Report:
    def __init__(self, name, folder):
        self.result = result_of(name)
        self.result.write(folder, only=["adpp", "adnca"])
        self.of_animals = name.startswith("send")
        self.adpp, self.adnca = (self._read(folder / f"adam/{each}.xpt") for each in ("adpp", "adnca"))

    def _read(self, path):
        """With the names of each row's group. An animal's row counts twice."""
        rows = pd.read_sas(path, encoding="utf-8")
        rows = rows.assign(
            **{name: rows[name].where(rows[name].abs() != 2.0**-260, 0) for name in rows.select_dtypes(float)}
        )
        analyte, specimen = ("PARCAT1", "PPSPEC") if "PPSPEC" in rows else ("PCTEST", "PCSPEC")
        crossed = rows.groupby("USUBJID")["TRTA"].nunique().drop("", errors="ignore").max() > 1
        rows = rows.assign(
            matrix=rows[analyte] + " in " + rows[specimen].str.lower(), day="" if crossed else rows["AVISIT"]
        )
        if not self.of_animals:
            return rows.assign(group=rows["TRTA"], once=True)
        return pd.concat(
            [
                rows.assign(group=rows["TRTA"] + ", " + rows["SEX"].map(SEXES), once=True),
                rows.assign(group=rows["TRTA"] + ", Combined", once=False),
            ]
        )

    def values(self):
        """By matrix, group and parameter, the values of each day."""
        for (matrix, group, _), whole in self.adpp.groupby(["matrix", "group", "day"]):
            for code, rows in whole.groupby("PPTESTCD"):
                values = rows["AVAL"][rows["ANL01FL"] == "Y"].tolist()
                yield matrix, group, code, values, whole["PPGRPID"].add(whole["USUBJID"]).nunique()


@pytest.fixture(scope="module", params=STUDIES)
def report(request, tmp_path_factory):
    return Report(request.param, tmp_path_factory.mktemp("adam"))


def whole_name(group, table):
    """A table's subtitle has the product and the route that its groups share."""
    shared = re.search(r"; doses of (.*) \((.*)\)", table.population)
    amount, comma, rest = group.partition(",")
    return f"{shared[1]} {amount} {shared[2]}{comma}{rest}" if shared and group[0].isdigit() else group


def assert_same(found, wanted):
    assert wanted
    assert (list(found - wanted), list(wanted - found)) == ([], [])


def texts(row):
    return [plain(cell.words) for cell in row]


def test_each_row_of_the_tables_of_parameters_follows_from_adpp(report):
    wanted = Counter()
    for matrix, group, code, values, _ in report.values():
        cells = described(values)
        wanted[matrix, group, code, *(cells[:1] + [""] * 5 + cells[6:] if code in TIMES else cells)] += 1
    found = Counter()
    for table in tables_of(report.result, "parameters", "other-parameters", "ratios", "urine"):
        assert [plain(column.heading) for column in table.columns[-9:]] == HEADINGS
        for part in table.groups:
            for row in map(texts, part.rows):
                found[table.subject, whole_name(row[0], table), part.code, *row[-9:]] += 1
    assert_same(found, wanted)


def brief(code, values, count, geometric):
    n, mean, sd, _, geometric_mean, geometric_cv, median, least, most = described(values)
    if len(values) < 2:
        words = median
    elif code in TIMES:
        words = f"{median} ({least}–{most})"
    else:
        words = (
            f"{geometric_mean} ({geometric_cv}%)"
            if geometric and code not in HALF_LIVES
            else f"{mean} ± {sd}"
        )
    return words.replace("NC%", "NC") + f" [{n}]" * (0 < len(values) < count)


def test_each_cell_of_the_compact_table_follows_from_adpp(report):
    found = Counter()
    for table in tables_of(report.result, "main-parameters", "toxicokinetics"):
        for row in map(texts, table.rows):
            for column, text in list(zip(table.columns, row, strict=True))[table.stubs :]:
                if report.of_animals:
                    group, parameter = f"{row[0]}, {row[1]}", plain(column.heading)
                else:
                    group, parameter = column.span or column.heading.partition("\n")[0], row[0]
                found[table.subject, whole_name(group, table), parameter.partition(" (")[0], text] += (
                    text != "–"
                )
    shown = {parameter for _, _, parameter, _ in found}
    wanted = Counter(
        (matrix, group, plain(label(code)), brief(code, values, count, not report.of_animals))
        for matrix, group, code, values, count in report.values()
        if plain(label(code)) in shown
    )
    assert {"Cmax", "tmax", "AUClast"} <= shown
    assert_same(found, wanted)


def start_of(cell):
    """Of a time, or of a collection's interval."""
    return round(float(cell.words.partition("–")[0]), 2)


def test_each_row_of_the_tables_of_concentrations_follows_from_adnca(report):
    wanted = Counter()
    used = report.adnca.query("ANL01FL == 'Y'")
    for (matrix, group, _, time), rows in used.groupby(["matrix", "group", "day", "NRRLT"]):
        blq = rows["AVALC"].str.contains("BLQ|BQL|<")
        n, *cells = described(rows["AVAL"].where(~blq, 0).tolist())
        if 2 * blq.sum() > len(rows):
            cells[:3], cells[5] = ["BLQ", "NC", "NC"], "BLQ"
        cells[6:] = ["BLQ" if blq.any() else cells[6], "BLQ" if blq.all() else cells[7]]
        wanted[matrix, group, round(time, 2), n, str(blq.sum()), *cells] += 1
    found = Counter()
    for table in tables_of(report.result, "concentrations"):
        for part in table.groups:
            group = whole_name(re.sub(r"(, Day \d+)?( \(N = \d+\))?$", "", part.heading), table)
            for row in (row for row in part.rows if row[2].value):
                found[table.subject.partition(" (")[0], group, start_of(row[1]), *texts(row)[2:]] += 1
    assert_same(found, wanted)


def test_the_listings_have_each_value_of_adpp_and_each_result_of_adnca(report):
    def check(name, is_wanted, rows):
        listed = sorted(
            (table.subject, plain(row[0].words), cell.value)
            for table in tables_of(report.result, name)
            for row in table.rows
            for column, cell in zip(table.columns, row, strict=True)
            if cell.is_number and is_wanted(column)
        )
        owner = (
            rows["POOLID"].where(rows["POOLID"] != "", rows["USUBJID"])
            if "POOLID" in rows
            else rows["USUBJID"]
        )
        wanted = sorted(zip(rows["matrix"], owner, rows["AVAL"], strict=True))
        assert [each[:2] for each in listed] == [each[:2] for each in wanted]
        assert [each[2] for each in listed] == pytest.approx(
            [each[2] for each in wanted], rel=1e-11, abs=1e-15
        )

    check("parameter-listing", bool, report.adpp.query("once and AVAL.notna()"))
    measured = report.adnca.query("once and not AVALC.str.contains('BLQ|BQL|<') and AVAL.notna()")
    check("concentration-listing", lambda column: column.heading == "Concentration", measured)


@pytest.mark.parametrize("name", ["bioequivalence", "food-effect"])
def test_the_table_of_comparisons_shows_the_numbers_of_the_analysis(name):
    result = result_of(name)
    (table,) = tables_of(result, "comparisons")
    wanted = [
        [significant(each.gm_test), significant(each.gm_reference)]
        + [decimals(number, 2) for number in (each.ratio, each.lower, each.upper)]
        + [decimals(each.cv_within, 1), "80.00–125.00", "Yes" if each.passes else "No"]
        for each in result.comparisons.query("PPTESTCD != 'TMAX'").itertuples()
    ]
    assert [[row[2], *row[4:]] for row in map(texts, table.rows)] == wanted


def test_a_footnote_blames_only_the_flag_that_left_the_value_out():
    """The fit is short, which only marks a value, and most of AUCinf is extrapolated."""
    source = Source(run(samples([0, 100, 90, 81, 72.9], [0, 1, 2, 3, 4]), dose())._run)
    notes = dict(zip(source.run.submission.rows.code, source.value_notes, strict=True))
    assert notes["LAMZHL"] == ("Flagged, and kept in the statistics: The fit spans under 2 half-lives.",)
    assert notes["AUCIFO"] == (
        "Also flagged: The fit spans under 2 half-lives.",
        "Flagged, and left out of the statistics: Over 20% of the area is extrapolated.",
    )


def test_a_subject_who_is_left_out_of_a_comparison_is_named_with_one_reason():
    (table,) = tables_of(result_of("bioequivalence"), "comparisons")
    assert [note for note in table.letters if note.startswith("Leaves out")] == [
        "Leaves out EXAMPLE-BE-1007: No value for the other treatment.",
        "Leaves out EXAMPLE-BE-1014: Vomiting soon after the dose.",
    ]
