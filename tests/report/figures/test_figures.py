import io
import re
import subprocess
import sys
from itertools import combinations

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from PIL import Image

from sdtm_nca import InputError
from sdtm_nca.report.figures import file_stems, image_bytes
from tests.report.figures.drawn import legend_of, marks, parts, words
from tests.small_studies import CURVE, TIMES, collections, dose, run, samples, scaled


def two_subjects(**plan):
    return run(samples() + samples(scaled(3), subject="2"), dose() + dose("2"), **plan)


def test_the_peak_is_yellow_the_fit_green_and_an_excluded_sample_crossed_in_red_each_in_its_own_shape():
    override = {"subject": "1", "exclude_from_lambda_z": [12], "exclude_samples": [1], "reason": "Haemolysed"}
    figure = two_subjects(override=[override]).plot(subject=1)
    found = {name: marks(figure, name) for name in legend_of(figure)}
    assert found["Cmax"][0] == [[2, CURVE[2]]]
    assert [time for time, _ in found["In the terminal fit"][0]] == [2, 4, 8, 24]
    assert (found["Excluded from the fit"][0], found["Excluded"][0]) == ([[12, 16]], [[1, 40]])
    time, conc = np.array(found["Regression line"][0]).T
    assert conc == pytest.approx(128 / 2 ** (time / 4))
    for name, bright in (
        ("Cmax", [1, 1, 0]),
        ("In the terminal fit", [0, 1, 0]),
        ("Excluded from the fit", [1, 0, 0]),
    ):
        assert np.round(to_rgb(found[name][1].get_markerfacecolor())).tolist() == bright
    assert len({line.get_marker() for _, line in found.values()}) == len(found)
    assert "Half-life 4.00 h, adjusted R² 1.0000" in words(figure)
    assert "Haemolysed" in words(figure)
    assert [axes.get_yscale() for axes in figure.axes] == ["linear", "log"]


def test_one_sample_shows_as_the_peak_with_the_reason_for_no_fit():
    figure = run(samples([5], [1])).plot("profile")
    assert marks(figure, "Cmax", panel=1)[0] == [[1, 5]]
    assert "No terminal fit: Too few" in words(figure)


@pytest.mark.parametrize("lloq", [1.0, np.nan])
def test_samples_that_are_all_blq_lie_on_the_floor_of_both_panels(lloq):
    figure = run(samples(["BLQ"] * 7, PCLLOQ=lloq)).plot("profile")
    for panel, floor in enumerate([0, figure.axes[1].get_ylim()[0]]):
        assert marks(figure, "Below the LLOQ", panel)[0] == [[time, pytest.approx(floor)] for time in TIMES]
        assert figure.axes[panel].texts[0].get_text() == "No measurable concentration"


def test_urine_is_drawn_as_a_rate_at_the_midpoint():
    figure = run(samples() + collections([(0, 4, 10, 100)])).plot("profile", specimen="urine")
    unit = re.fullmatch(r"Excretion rate \((\w+)/h\)", figure.axes[0].get_ylabel())[1]
    nanograms = {"ng": 1, "ug": 1e3, "mg": 1e6}[unit]
    assert marks(figure, "Highest rate")[0] == [[2, pytest.approx(10 * 100 / 4 / nanograms)]]


def test_the_default_figure_is_the_mean_with_bars_of_one_sd():
    figure = two_subjects().plot()
    points, _ = marks(figure, "DRUG 10 mg ORAL (n = 2)")
    assert [conc for _, conc in points] == pytest.approx(scaled(2))
    (_, low), (_, high) = figure.axes[0].collections[0].get_segments()[1]
    assert (low, high) == pytest.approx((80 - 40 * 2**0.5, 80 + 40 * 2**0.5))


def test_an_overlay_names_each_subject():
    assert [conc for _, conc in marks(two_subjects().plot("overlay"), "2")[0]] == pytest.approx(scaled(3))


@pytest.mark.parametrize("kind", ["profile", "mean", "overlay"])
def test_long_and_odd_text_is_wrapped_within_the_figure_and_overlaps_nothing(kind):
    name = "_$x^$ 漢 " + "W" * 150
    override = {"exclude_from_lambda_z": [12], "reason": "A long reason. " * 30}
    figure = run(
        samples(scaled(1e6), subject=name), dose(name, EXTRT="DRUG " * 30), override=[override]
    ).plot(kind)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [
        each.get_tightbbox(renderer)
        for each in (*parts(figure, "texts"), *parts(figure, "legends"), *figure.axes)
    ]
    assert all(figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max) for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"kind": "pie"}, "not a kind"),
        ({"subject": "9"}, 'No chosen profile has the subject "9".\n  Choose from "1", "2"'),
        ({"dose": "Day 3"}, "No chosen profile has the dose"),
    ],
)
def test_a_wrong_choice_is_refused_with_the_right_ones(arguments, said):
    with pytest.raises(InputError, match=said):
        two_subjects().plot(**arguments)


def test_files_stay_in_their_folder_and_have_the_same_bytes_whatever_the_user_s_style(tmp_path):
    result = run(
        samples(subject="../x") + samples(subject="</script><b>"), dose("../x") + dose("</script><b>")
    )
    result.write(tmp_path / "a", only=["pp"], figures=True)
    with matplotlib.rc_context({"font.size": 30, "savefig.bbox": "tight", "lines.linewidth": 5}):
        result.write(tmp_path / "b", only=["figures"])
    a, b = (
        {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}
        for folder in (tmp_path / "a/figures", tmp_path / "b/figures")
    )
    assert sorted(a) == [
        "figures.pdf",
        "means/1_DRUG_PLASMA_Day-1.png",
        "overlays/1_DRUG_Day-1_DRUG-10-mg-ORAL.png",
        "profiles/1_..-x_DRUG_Day-1.png",
        "profiles/2_-script-b-_DRUG_Day-1.png",
    ]
    assert a == b
    assert b"/Count 4" in a["figures.pdf"]
    assert b"Date" not in a["figures.pdf"]


def test_names_that_a_file_system_would_confuse_are_told_apart():
    stems = file_stems(["a/b", "a:b", "A-B", "..", "é" * 300])
    assert stems == ["a-b", "a-b_2", "A-B_3", "profile", "é" * 50]


def test_no_figure_has_the_name_of_a_device_of_windows():
    assert file_stems(["con", "COM1.5", "control"]) == ["_con", "_COM1.5", "control"]


def test_a_run_without_figures_does_not_import_matplotlib(tmp_path):
    script = "import sys; from tests.small_studies import run; run().write(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, str(tmp_path)], text=True).split()
    assert "xlsxwriter" in modules
    assert "matplotlib" not in modules


def test_a_notebook_shows_a_figure_as_a_picture_and_a_result_as_a_table_in_which_text_stays_text():
    result = run(samples(analyte="<b>DRUG"))
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    html = result._repr_html_()
    assert "&lt;b&gt;DRUG" in html
    assert "<b>" not in html
    assert ">90.5 ng/mL<" in html


@pytest.mark.parametrize("kind", ["png", "tiff"])
def test_a_picture_keeps_the_white_of_the_page_and_the_colours_of_the_marks(kind):
    figure = run(samples(), dose()).plot(subject="1")
    saved = np.asarray(Image.open(io.BytesIO(image_bytes(figure, kind, dpi=100))).convert("RGB"), dtype=int)
    figure.set_dpi(100)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    drawn = np.asarray(canvas.buffer_rgba())[..., :3].astype(int)
    assert (saved[(drawn == 255).all(axis=2)] == 255).all()
    assert np.abs(saved - drawn).max() <= 64


@pytest.mark.parametrize(
    ("curve", "drawn"),
    [(["BLQ", 900, 500, 300], False), (["BLQ", 900, 500, "BLQ"], True), (["BLQ", 900, 50, 9], True)],
)
def test_an_lloq_far_below_the_curve_does_not_stretch_the_axis(curve, drawn):
    pc = [record | {"PCLLOQ": 1} for record in samples(curve, [0, 1, 2, 4])]
    assert ("LLOQ" in legend_of(run(pc, dose()).plot(subject="1"))) == drawn
