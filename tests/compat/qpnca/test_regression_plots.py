import pickle

import pandas as pd
import pytest

from sdtm_nca import InputError
from sdtm_nca.compat.qpnca import est_thalf, plot_reg, qpNCA
from tests.conventions.stored_results import theoph
from tests.report.figures.drawn import legend_of, marks, words

THEOPH = theoph().rename(columns={"Subject": "subject", "Time": "tad", "conc": "dv"}).assign(bloq=0)


def curves(*names):
    one = pd.DataFrame({"ntad": [0, 1, 2, 3, 4, 5], "dv": [0, 16, 8, 7, 2, 1], "excl": [0, 0, 0, 1, 0, 0]})
    table = pd.concat([one.assign(id=name, time=one["ntad"], loq=0.1) for name in names], ignore_index=True)
    return table.assign(bloq=(table["dv"] == 0).astype(int))


def test_the_example_of_the_manual_gives_a_figure_of_each_subject_with_its_fit():
    th = est_thalf(THEOPH, "subject", timevar="tad")
    plots = plot_reg(THEOPH.query("dv > 0"), by="subject", th=th)
    figure = plots[0]
    assert len(plots) == 12
    assert marks(figure, "Cmax")[0] == [[1.12, 10.5]]
    assert [time for time, _ in marks(figure, "In the terminal fit")[0]] == [9.05, 12.12, 24.37]
    assert "subject: 1 Half-life 14.3, adjusted R² 1.0000" in words(figure)
    assert (figure.axes[0].get_yscale(), figure.axes[0].get_xlabel()) == ("log", "tad")


def test_without_a_fit_the_peak_is_still_shown():
    figure = plot_reg(THEOPH, "subject")[-1]
    assert legend_of(figure) == ["Sample", "Cmax"]
    assert "No half-life" in words(figure)


def test_qpnca_crosses_out_excluded_samples_and_labels_the_axes():
    figure = qpNCA(curves(1), "id", exclvar="excl", timelab="Time (h)", deplab="ng/mL").plots[0]
    assert marks(figure, "Excluded from the fit")[0] == [[3, 7]]
    assert [time for time, _ in marks(figure, "In the terminal fit")[0]] == [1, 2, 4, 5]
    assert (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel()) == ("Time (h)", "ng/mL")


def test_a_result_can_be_sent_to_another_process_with_its_figures():
    result = pickle.loads(pickle.dumps(qpNCA(curves(1, 2), "id")))
    assert words(result.plots[1]).startswith("id: 2")


def test_plotdir_is_made_and_gets_a_file_for_each_profile_whatever_its_name(tmp_path):
    qpNCA(curves("../x", "..:x", "5"), "id", plotdir=tmp_path / "new" / "plots")
    found = sorted(path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.png"))
    assert found == [f"new/plots/id_{name}.png" for name in ("..-x", "..-x_2", "5")]


def test_an_earlier_figure_is_replaced_but_another_file_is_not(tmp_path):
    qpNCA(curves(1), "id", plotdir=tmp_path)
    earlier = (tmp_path / "id_1.png").read_bytes()
    qpNCA(curves(1), "id", plotdir=tmp_path, exclvar="excl")
    assert (tmp_path / "id_1.png").read_bytes() != earlier

    (tmp_path / "id_1.png").write_bytes(b"mine")
    with pytest.raises(InputError, match="output-exists"):
        qpNCA(curves(0, 1), "id", plotdir=tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]
