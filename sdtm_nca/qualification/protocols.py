"""Reads the requirements, protocols and risk assessment of validation/."""

import tomllib
from dataclasses import dataclass
from typing import Any

from sdtm_nca.messages import InputError
from sdtm_nca.resources import data_folder


@dataclass(frozen=True)
class Requirement:
    id: str
    text: str


@dataclass(frozen=True)
class Case:
    id: str  # starts with its stage: IQ, OQ or PQ
    title: str
    requirements: list[str]
    procedure: str
    expected: str


@dataclass(frozen=True)
class Risk:
    id: str
    hazard: str
    severity: str
    likelihood: str
    requirements: list[str]
    left_to_the_site: str


def requirements() -> list[Requirement]:
    return [Requirement(**entry) for entry in _document("requirements")["requirement"]]


def cases() -> list[Case]:
    return [Case(**entry) for entry in _document("protocols")["case"]]


def risks() -> list[Risk]:
    return [Risk(**entry) for entry in _document("risks")["risk"]]


def not_established() -> list[str]:
    return list(_document("risks")["not_established"])


def _document(name: str) -> dict[str, Any]:
    path = data_folder("validation") / f"{name}.toml"
    try:
        return tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        text = f"The protocols cannot be read, so nothing was qualified: {error}"
        raise InputError("validate-cannot-start", str(path), text, "Install sdtm-nca again.") from error
