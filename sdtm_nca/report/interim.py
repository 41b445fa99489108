"""What an analysis of a lab sheet shows beside the usual: its first plan, and its table in plain text."""

from collections.abc import Iterator

from sdtm_nca.plan import DEFAULT_CONVENTION, toml_value
from sdtm_nca.report.displays import Source
from sdtm_nca.report.displays.model import Table, plain
from sdtm_nca.report.displays.summaries import main_parameter_tables
from sdtm_nca.report.run import Run
from sdtm_nca.study import Proposal, examples

_NO_DOSE = """# The sheet has no doses. For clearance and volume, give one for all, or a file with the columns
# Cohort (or Subject), Dose and Unit.
# dose_amount = 100
# doses = "cohort-doses.csv"
"""


def lab_plan(proposal: Proposal) -> str:
    """What was not in the sheet, and had to be assumed, is marked CHECK."""
    columns = proposal.columns
    lines = [
        "# Analysis plan for a lab sheet. Remove the # before a setting to apply it.",
        "version = 1",
        _remarked(f'convention = "{DEFAULT_CONVENTION}"', 'or "winnonlin", "pkr", "pknca"'),
    ]
    if "route" not in columns:
        lines.append(_remarked('route = "extravascular"', 'CHECK: or "bolus", or "infusion" with a duration'))
    lines += [
        _remarked("# duration = 1", "of an infusion, in hours"),
        _remarked("# tau = 24", "the hours between repeated doses"),
        "" if "dose" in columns else _NO_DOSE,
        "[columns]",
    ]
    remarks = {"wide": "a column for each time point"}
    if proposal.assumes_hours:
        remarks["time_unit"] = 'CHECK: the sheet does not say; or "min", "day"'
    if proposal.other_sheets:
        remarks["sheet"] = "CHECK: not read are " + " ".join(examples(proposal.other_sheets, 8).split())
    lines += [
        _remarked(f"{key} = {toml_value(value)}", remarks.get(key, "")) for key, value in columns.items()
    ]
    unit = f"concentration = {toml_value(proposal.concentration_unit or 'ng/mL')}"
    lines += [
        _remarked("# aliases = true", "no output names a subject"),
        "",
        _remarked("[units]", "for results and doses that state none"),
        unit if proposal.concentration_unit else f"# {unit}",
        '# dose = "mg"',
    ]
    return "\n".join(lines) + "\n"


def _remarked(setting: str, remark: str) -> str:
    return f"{setting:<32} # {remark}" if remark else setting


def cohort_tables(run: Run) -> Iterator[tuple[str, list[str]]]:
    """The title and the lines of each compact table, turned so that each group is a line."""
    for table in main_parameter_tables(Source(run)):
        yield table.subject, [*_aligned(_turned(table)), *map(plain, table.footnotes), *_notes(table)]


def _turned(table: Table) -> list[list[str]]:
    groups = [", ".join(filter(None, [plain(each.span), plain(each.heading)])) for each in table.columns[1:]]
    names = [[name.replace("\n", " ") for name in ["", *groups]]]
    cells = [[f"{plain(cell.words)} {table.marks(cell)}".strip() for cell in row] for row in table.rows]
    return [list(line) for line in zip(*names, *cells, strict=True)]


def _aligned(lines: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _notes(table: Table) -> list[str]:
    return [f"{letter}: {note}" for note, letter in table.letters.items()]
