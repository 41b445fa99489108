"""The codelists of a folder, each with the terms that its datasets use."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from sdtm_nca.cdisc.define.elements import Element, element, translated
from sdtm_nca.terms import Codelist, Standard, Terminology, Variable

_NCI = "nci:ExtCodeID"


def terminology_oid(standard: Standard) -> str:
    return f"STD.CT.{standard.name}"


@dataclass
class _InUse:
    name: str
    standard: Codelist | None  # None for a list of the study's own
    decodes: dict[str, str] = field(default_factory=dict)  # by term


@dataclass
class Codelists:
    terminology: Terminology
    _lists: dict[str, _InUse] = field(default_factory=dict)

    def offered_to(self, variable: Variable) -> list[Codelist]:
        return self.terminology.named(variable.codelists)

    def standard_for(self, variable: Variable, terms: Collection[str]) -> Codelist | None:
        """Of the variable's codelists, the first of those that hold the most of the terms.

        One that is shipped in part must hold them all, since it cannot tell which others are extensions.
        """
        allowed = [c for c in self.offered_to(variable) if c.is_whole or set(terms) <= c.terms.keys()]
        return max(allowed, key=lambda codelist: sum(t in codelist.terms for t in terms), default=None)

    def use(self, oid: str, name: str, standard: Codelist | None, decodes: Mapping[str, str]) -> Element:
        """Enter the terms, and give the reference to their list."""
        self._lists.setdefault(oid, _InUse(name, standard)).decodes.update(decodes)
        return element("CodeListRef", CodeListOID=oid)

    def standards(self) -> list[Standard]:
        """The study's, and any other whose terminology is in use."""
        in_use = {used.standard.standard for used in self._lists.values() if used.standard}
        return [self.terminology.standard, *sorted(in_use - {self.terminology.standard})]

    def elements(self) -> list[Element]:
        return [self._element(oid, used) for oid, used in sorted(self._lists.items())]

    def _element(self, oid: str, used: _InUse) -> Element:
        standard, decoded = used.standard, any(used.decodes.values())
        items = []
        for term, decode in sorted(used.decodes.items()):
            code = standard.terms.get(term) if standard else None
            items.append(
                element(
                    "CodeListItem" if decoded else "EnumeratedItem",
                    translated(decode or term, "Decode") if decoded else None,
                    element("Alias", Context=_NCI, Name=code) if code else None,
                    CodedValue=term,
                    def_ExtendedValue="Yes" if standard and not code else None,
                )
            )
        return element(
            "CodeList",
            *items,
            element("Alias", Context=_NCI, Name=standard.code) if standard else None,
            OID=oid,
            Name=used.name,
            DataType="text",
            def_StandardOID=terminology_oid(standard.standard) if standard else None,
            def_IsNonStandard=None if standard else "Yes",
        )
