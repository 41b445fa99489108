"""The same results from the same data, and none from bad input."""

from collections.abc import Iterator
from pathlib import Path

from sdtm_nca.archive import checksum
from sdtm_nca.messages import InputError
from sdtm_nca.pipeline import run
from sdtm_nca.qualification.checks import Checks, exactly, fact, tables
from sdtm_nca.qualification.commands.bench import Bench, contents, read_back


def same_bytes(bench: Bench) -> Iterator[Checks]:
    """A second process, with other folders, another time zone and another order of hashing."""
    study, out = bench.copy(bench.study, "moved"), bench.folder / "again"
    ended = bench.command("run", study, "--out", out, TZ="NZST-12", LC_ALL="C", PYTHONHASHSEED="1")
    yield fact("run", "exit status", ended.status, 0)
    first, second = contents(bench.results), contents(out)
    names = sorted(first | second)
    yield exactly(
        "SHA-256", names, *([checksum(side.get(name, b"")) for name in names] for side in (second, first))
    )


def other_formats(bench: Bench) -> Iterator[Checks]:
    expected = read_back(bench.results / "pp.xpt").set_index(["USUBJID", "PPSEQ"], drop=False)
    for suffix in ("csv", "xlsx"):
        folder = bench.folder / suffix
        folder.mkdir()
        for path in bench.study.glob("*.xpt"):
            frame, target = read_back(path), folder / f"{path.stem}.{suffix}"
            (frame.to_csv if suffix == "csv" else frame.to_excel)(target, index=False)
        yield from tables(run(folder).pp, expected, suffix)


def bad_input(bench: Bench) -> Iterator[Checks]:
    cut, out = bench.copy(bench.study, "cut"), bench.folder / "refused"
    (cut / "pc.xpt").write_bytes((cut / "pc.xpt").read_bytes()[:-1001])
    misspelt, impossible = bench.folder / "misspelt.toml", bench.folder / "impossible.toml"
    misspelt.write_text('auc_metod = "linear"\n', encoding="utf-8")
    impossible.write_text("blq_rule = 5\n", encoding="utf-8")
    faults: list[tuple[str, list[str | Path], str]] = [
        ("PC cut short", [cut], "pc.xpt"),
        ("misspelt key", [bench.study, "--plan", misspelt], "auc_metod"),
        ("impossible rule", [bench.study, "--plan", impossible], "blq_rule"),
    ]
    for item, arguments, name in faults:
        ended = bench.command("run", *arguments, "--out", out)
        yield fact(item, "exit status", ended.status, 2)
        yield fact(item, f"the message names {name}", name in ended.text, True)
        yield fact(item, "something was written", out.exists(), False)


def foreign_folder(bench: Bench) -> Iterator[Checks]:
    folder, theirs = bench.folder / "sponsor", {"pp.xpt": b"The sponsor's own file"}
    folder.mkdir()
    (folder / "pp.xpt").write_bytes(theirs["pp.xpt"])
    try:
        run(bench.study).write(folder, only=["pp"])
        code = ""
    except InputError as error:
        code = error.message.code
    yield fact("a folder with another's pp.xpt", "refusal", code, "output-folder-in-use")
    yield fact("a folder with another's pp.xpt", "is unchanged", contents(folder) == theirs, True)
