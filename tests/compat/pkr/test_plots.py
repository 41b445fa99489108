import statistics

import pandas as pd
import pytest

from sdtm_nca import InputError
from sdtm_nca.compat import pkr
from sdtm_nca.compat.pkr import curve_plots
from sdtm_nca.qualification.stored.files import stored
from tests.compat.pkr.test_sdtm import CONC, dose, samples
from tests.conventions.stored_results import indometh, theoph
from tests.report.figures.drawn import marks, words

THEOPH, INDOMETH = theoph(), indometh()
EXPECTED = stored("pkr", "classic", "expected").set_index("profile")


@pytest.mark.parametrize(
    ("table", "time", "adm", "stored_as"),
    [(THEOPH, "Time", "Extravascular", "theoph"), (INDOMETH, "time", "Bolus", "indometh-Bolus")],
)
def test_plotfit_returns_r_s_best_slope_and_draws_it(table, time, adm, stored_as):
    fit = pkr.plotFit(table, "Subject", time, "conc", adm=adm, ID="1")
    from_r = EXPECTED[EXPECTED.index.str.startswith(f"{stored_as}-Linear-")].iloc[0]
    assert fit.to_dict() == pytest.approx(from_r[fit.index].to_dict(), rel=1e-9)
    times = [each for each, _ in marks(fit.figure, "In the terminal fit")[0]]
    assert (len(times), times[0], times[-1]) == tuple(from_r[["LAMZNPT", "LAMZLL", "LAMZUL"]])


def test_plotfit_chooses_the_molecule_and_does_not_guess_the_subject():
    table = pd.concat([THEOPH.assign(mol="A"), THEOPH.assign(mol="B", conc=2 * THEOPH["conc"])])
    fit = pkr.plotFit(table, "Subject", "Time", "conc", "mol", ID=1, Mol="B")
    assert marks(fit.figure, "Cmax")[0] == [[1.12, 21]]
    with pytest.raises(InputError, match="more than one Subject"):
        pkr.plotFit(THEOPH, "Subject", "Time", "conc")


@pytest.mark.parametrize(
    ("table", "time", "dosing"),
    [(THEOPH, "Time", {"dose": 320}), (INDOMETH, "time", {"adm": "Bolus", "dose": 25})],
)
def test_plotpk_saves_pdf_and_tiff_files_with_the_mean_of_each_time_point(
    table, time, dosing, tmp_path, monkeypatch
):
    saved, to_bytes = [], curve_plots.image_bytes
    monkeypatch.setattr(
        curve_plots, "image_bytes", lambda figure, kind: saved.append(figure) or to_bytes(figure, kind)
    )
    monkeypatch.chdir(tmp_path)
    paths = pkr.plotPK(table, "Subject", time, "conc", unitTime="hr", unitConc="mg/L", **dosing)
    names = ["individual.pdf", "overlay.pdf", "overlay.tiff", "mean.pdf", "mean.tiff"]
    count = table["Subject"].nunique()
    assert [path.as_posix() for path in paths] == [f"Output/{name}" for name in names]
    assert f"/Count {count}".encode() in paths[0].read_bytes()
    assert all(curve_plots.save_figures("Output", {path.name: path.read_bytes()}) for path in paths)
    last = table.groupby("Subject").last()
    assert marks(saved[-1], f"All subjects (n = {count})")[0][-1] == pytest.approx(
        [statistics.median(last[time]), statistics.mean(last["conc"])]
    )


def test_forenca_draws_the_mean_and_sd_of_each_dose_group():
    subjects = {"1": (5.0, 1), "2": (5.0, 2), "3": (10.0, 4)}
    ex = pd.concat([dose(USUBJID=name, EXDOSE=amount) for name, (amount, _) in subjects.items()])
    pc = pd.concat(
        [samples(USUBJID=name, PCSTRESN=[by * c for c in CONC]) for name, (_, by) in subjects.items()]
    )
    table = pkr.rNCA(ex, pc)
    figure = pkr.foreNCA(table, "CMAX", "DRUG", title="Peaks")
    (axes,) = figure.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "S DRUG 5 mg (n = 2)",
        "S DRUG 10 mg (n = 1)",
    ]
    assert [text.get_text() for text in axes.texts] == ["96.0 ± 45.3", "256"]  # of 64 and 128; of 256
    assert words(figure) == "Peaks"
    with pytest.raises(InputError, match='no column "PEAK"'):
        pkr.foreNCA(table, "PEAK")
    with pytest.warns(UserWarning, match="pkr-argument-ignored"):
        pkr.foreNCA(table, "CMAX", boxsize=1)
