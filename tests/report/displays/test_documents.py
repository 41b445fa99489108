import re

import docx
import pytest

import sdtm_nca
from sdtm_nca.report.displays import ANALYSES, LISTINGS, SUMMARIES, Source, Table, numbered_displays
from sdtm_nca.report.documents import files
from tests.inferences.trials import crossover, run
from tests.report.displays.printing import converted, lost_numbers, pages_of
from tests.report.displays.reports import STUDIES, study_and_plan
from tests.small_studies import dose, samples, study_of

TABLES = [entry.name for entry in (*SUMMARIES, *ANALYSES) if not entry.on_request]


def check_printed(result, folder):
    """Each display is on the pages that the contents give, with every number, in the DOCX and in its RTF."""
    result.write(folder, only=["pp"], tables=True)
    shown = numbered_displays(Source(result._run))
    sources = [next(folder.glob(f"tables/{each.number.lower().replace(' ', '-')}_*.rtf")) for each in shown]
    whole, *singles = map(pages_of, converted([folder / "tables.docx", *sources], folder / "pdf"))
    for number, page in enumerate(whole, 1):
        assert f"Page {number} of {len(whole)}" in page
    for display, of_rtf in zip(shown, singles, strict=True):
        start = int(re.search(rf"{re.escape(display.number)} .*?(\d+)\n", "".join(whole))[1])
        of_docx = whole[start - 1 :][: len(of_rtf)]
        for pages in (of_docx, of_rtf):
            assert all(f"{display.number} " in page and display.population in page for page in pages)
            assert not isinstance(display, Table) or lost_numbers([display], pages) == {}


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_s_tables_print_whole(name, tmp_path):
    study, plan = study_and_plan(name)
    check_printed(sdtm_nca.run(study, plan | {"tables": {"only": TABLES}}), tmp_path)


def test_figures_and_listings_print_whole_on_letter_paper(tmp_path):
    check_printed(run(crossover(), tables={"paper": "letter"}), tmp_path)
    section = docx.Document(tmp_path / "tables.docx").sections[0]
    assert (section.page_width.inches, section.page_height.inches) == (11, 8.5)


def written(result, folder):
    result.write(folder, only=["pp"], tables=True)
    return {path.name: path.read_bytes() for path in [folder / "tables.docx", *folder.glob("tables/*")]}


def test_two_runs_give_the_same_bytes(tmp_path):
    plan = {"tables": {"only": ["comparisons", "forest-figure", "individual-figure", "fit-listing"]}}
    first, second = (written(run(crossover(), **plan), tmp_path / name) for name in "ab")
    assert (len(first), first) == (5, second)


def test_users_text_stays_text(tmp_path):
    name = r"{\b A}\par µ 药物 <w:b/> & x_{y} 𠮷"
    study = study_of(samples(analyte="DRUG", PCTEST=name), dose())
    plan = {"tables": {"only": ["concentrations"], "titles": {"concentrations": f"Of {name}"}}}
    sdtm_nca.run(study, plan).write(tmp_path, only=["parameters"], tables=True)
    (rtf,) = tmp_path.glob("tables/*.rtf")
    # Through text and not PDF, which needs a font for each script.
    for text in converted([tmp_path / "tables.docx", rtf], tmp_path / "text", "txt:Text (encoded):UTF8"):
        assert f"Of {name}: {name} in plasma" in text.read_text(encoding="utf-8")


def test_the_plan_chooses_retitles_and_renumbers():
    settings = {
        "only": ["forest-figure", "comparisons", "main-parameters", "urine"],
        "titles": {"comparisons": "Bioequivalence"},
        "numbers": {"main-parameters": "14.2.1"},
        "parameters": ["CMAX"],
        "significant_digits": 5,
    }
    shown = numbered_displays(Source(run(crossover(), tables=settings)._run))
    assert [each.caption for each in shown] == [
        "Figure 14.2.1  Ratios of geometric means",
        "Table 14.2.2  Bioequivalence",
        "Table 14.2.1  Main pharmacokinetic parameters: DRUG in plasma",
    ]
    assert [cell.words.split()[0] for cell in shown[2].rows[0][1:]] == ["100.96", "112.58"]


def test_the_methods_tell_the_plan_as_it_was_applied(tmp_path):
    plan = {"auc_method": "linear-log-down", "guideline": "ich-m13a", "tables": {"only": ["tmax"]}}
    run(crossover(), **plan).write(tmp_path, only=["pp"], tables=True)
    text = " ".join(each.text for each in docx.Document(tmp_path / "tables.docx").paragraphs)
    for part in ("2×2 crossover", "logarithmic", "ICH M13A", "subject within sequence", "Hodges–Lehmann"):
        assert part in text


def test_a_study_too_large_to_list_has_its_tables_and_says_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_LISTED", 6)
    messages = sdtm_nca.run(study_of(samples(), dose())).write(tmp_path, only=["pp"], tables=True)
    names = {path.stem.partition("_")[2] for path in tmp_path.glob("tables/*")}
    assert "listings-too-long" in {message.code for message in messages}
    assert ("parameters" in names, names & {entry.name for entry in LISTINGS}) == (True, set())
