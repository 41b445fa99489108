"""What users may rely on. A later release can add to public_interface.txt, and never takes from it."""

import inspect
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer.main

import sdtm_nca
from sdtm_nca.cli.application import app
from sdtm_nca.compat import pkr, qpnca

PINNED = Path(__file__).with_name("public_interface.txt")


def signature(function):
    plain = inspect.signature(function)
    parameters = [each.replace(annotation=inspect.Parameter.empty) for each in plain.parameters.values()]
    return str(plain.replace(parameters=parameters, return_annotation=inspect.Signature.empty))


def described(name, thing):
    yield name + (signature(thing) if inspect.isfunction(thing) else "")
    if inspect.isclass(thing):
        members = dict.fromkeys(field.name for field in fields(thing)) if is_dataclass(thing) else {}
        for member, value in sorted((members | vars(thing)).items()):
            if not member.startswith("_"):
                yield from described(f"{name}.{member}", value)


def interface():
    for module in (sdtm_nca, qpnca, pkr):
        for name in module.__all__:
            yield from described(f"{module.__name__}.{name}", getattr(module, name))
    for name, command in sorted(typer.main.get_command(app).commands.items()):
        yield " ".join(["sdtm-nca", name, *(parameter.opts[0] for parameter in command.params)])


def test_the_public_names_signatures_and_options_are_the_pinned_ones():
    assert list(interface()) == PINNED.read_text(encoding="utf-8").splitlines()
