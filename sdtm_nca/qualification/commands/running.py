"""The same results from the same data, and none from bad input."""

from collections.abc import Iterator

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
    expected = read_back(bench.results / "pp.xpt").set_index(["USUBJID", "PPSEQ"])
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
    ended = bench.command("run", cut, "--out", out)
    yield fact("PC cut short", "exit status", ended.status, 2)
    yield fact("PC cut short", "the message names the file", "pc.xpt" in ended.text, True)
    yield fact("PC cut short", "something was written", out.exists(), False)

    for item, key, value in (("misspelt key", "auc_metod", "linear"), ("impossible rule", "blq_rule", 5)):
        try:
            run(bench.study, {key: value})
            said = ""
        except InputError as error:
            said = str(error)
        yield fact(item, "is refused by name", key in said, True)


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
