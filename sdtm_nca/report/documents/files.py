"""The files of `--tables`: an RTF of each table, figure and listing, and a DOCX of all."""

from sdtm_nca._version import __version__
from sdtm_nca.messages import Message, Severity
from sdtm_nca.progress import step
from sdtm_nca.report.displays import LISTINGS, Source, methods, numbered_displays
from sdtm_nca.report.documents.blocks import PAPERS, Document, Page
from sdtm_nca.report.documents.pages import contents_pages, display_pages, text_pages
from sdtm_nca.report.documents.rtf import rtf_bytes
from sdtm_nca.report.documents.word import docx_bytes
from sdtm_nca.report.figures import file_stems

TABLES = "tables"
MOST_LISTED = 50_000  # samples, which fill some 2,000 pages
_OF_INDIVIDUALS = ("individual-figure", *(entry.name for entry in LISTINGS))


def table_files(source: Source) -> tuple[dict[str, bytes], list[Message]]:
    data, settings = source.run.estimates.data, source.run.plan.tables
    paper, studies = PAPERS[settings.paper or "a4"], sorted(set(data.subjects.study) - {""})
    header, footer = ", ".join(studies[:5]) + ", ..." * (len(studies) > 5), f"sdtm-nca {__version__}"
    messages = _too_long(len(data.whole.samples)) if settings.only is None else []
    displays = numbered_displays(source, _OF_INDIVIDUALS if messages else ())
    stems = file_stems(f"{each.number.lower()}_{each.name}" for each in displays)

    pages: list[Page] = text_pages("Methods", methods(source), paper, "methods")
    entries, files = [("", "Methods", "methods", len(pages))], {}
    for number, (display, stem) in enumerate(zip(displays, stems, strict=True), 1):
        step(f"Making {display.number}")
        own = display_pages(display, paper, anchor := f"display{number}")
        files[f"{TABLES}/{stem}.rtf"] = rtf_bytes(Document(display.caption, paper, header, footer, own))
        entries.append((display.number, display.full_title, anchor, len(own)))
        pages += own
    step(f"Making {TABLES}.docx")
    title = f"{header}: pharmacokinetic tables, figures and listings"
    whole = Document(title, paper, header, footer, [*contents_pages(entries, paper), *pages])
    return {f"{TABLES}.docx": docx_bytes(whole)} | files, messages


def _too_long(samples: int) -> list[Message]:
    text = (
        f"The run has {samples:,} samples, and the report lists {MOST_LISTED:,} at most. "
        "Left out the listings "
        "and the figures of single profiles."
    )
    remedy = "Use the workbook. To have them all the same, name them as only under [tables] in the plan."
    return [Message(Severity.WARNING, "listings-too-long", f"{TABLES}.docx", text, remedy)] * (
        samples > MOST_LISTED
    )
