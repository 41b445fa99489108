"""Writes to the terminal. Users' text is never read as markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable

import typer

from sdtm_nca.messages import Message, Severity

_COLOURS = {Severity.ASSUMPTION: "cyan", Severity.WARNING: "yellow", Severity.ERROR: "red"}


def _printable(text: str) -> str:
    """Without control characters, and within what the terminal's encoding has."""
    encoding = sys.stdout.encoding or "utf-8"
    plain = "".join(each if each.isprintable() else " " for each in text)
    return plain.encode(encoding, "backslashreplace").decode(encoding)


def _wrapped(text: str, indent: int) -> str:
    if not sys.stdout.isatty():  # a log is searched by line
        return _printable(text)
    width = max(min(shutil.get_terminal_size().columns, 120) - indent - 1, 40)
    return ("\n" + " " * indent).join(textwrap.wrap(_printable(text), width, break_on_hyphens=False))


def show_lines(lines: Iterable[tuple[str, str]]) -> None:
    for heading, text in lines:
        typer.echo(typer.style(f"{heading:<10}", bold=True) + _wrapped(text, 10))


def show_text(heading: str, lines: Iterable[str]) -> None:
    """Lines that are laid out already."""
    typer.echo("\n".join([typer.style(_printable(heading), bold=True), *map(_printable, lines), ""]))


def _styled(message: Message) -> str:
    severity = typer.style(message.severity, fg=_COLOURS[message.severity], bold=True)
    lines = [f"{severity}  {typer.style(message.code, bold=True)}  {_printable(message.place)}".rstrip()]
    return "\n  ".join([*lines, *(_wrapped(text, 2) for text in (message.text, message.remedy) if text)])


def show_messages(messages: Iterable[Message]) -> None:
    """The gravest last, where the eye ends up."""
    ordered = sorted(messages, key=lambda message: list(Severity).index(message.severity))
    if ordered:
        typer.echo("\n" + "\n".join(map(_styled, ordered)) + "\n")


def show_error(message: Message) -> None:
    typer.echo(_styled(message), err=True)
