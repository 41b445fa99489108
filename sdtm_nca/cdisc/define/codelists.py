"""The codelists of a folder, each with the terms that its datasets use."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from sdtm_nca.cdisc.define.elements import Element, element, translated
from sdtm_nca.terms import Codelist, Variable, shipped_terminology

TERMINOLOGY_OID = "STD.CT"

_NCI = "nci:ExtCodeID"


@dataclass
class _InUse:
    name: str
    standard: Codelist | None  # None for a list of the study's own
    decodes: dict[str, str] = field(default_factory=dict)  # by term


@dataclass
class Codelists:
    _lists: dict[str, _InUse] = field(default_factory=dict)

    def standard_for(self, variable: Variable, terms: Collection[str]) -> Codelist | None:
        """Of the variable's codelists, the first of those that hold the most of the terms."""
        shipped = shipped_terminology().codelists
        allowed = [shipped[name] for name in variable.codelists if name in shipped]
        return max(allowed, key=lambda codelist: sum(t in codelist.terms for t in terms), default=None)

    def use(self, oid: str, name: str, standard: Codelist | None, decodes: Mapping[str, str]) -> Element:
        """Enter the terms, and give the reference to their list."""
        self._lists.setdefault(oid, _InUse(name, standard)).decodes.update(decodes)
        return element("CodeListRef", CodeListOID=oid)

    def comments(self) -> dict[str, str]:
        return {
            f"COM.{oid}": (
                f"The terms and their NCI codes were looked up in the codelist {used.standard.stand_in}, "
                f"as {used.standard.short_name} was not at hand. Whether a term extends it is not confirmed."
            )
            for oid, used in self._lists.items()
            if used.standard and used.standard.stand_in
        }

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
            def_StandardOID=TERMINOLOGY_OID if standard else None,
            def_IsNonStandard=None if standard else "Yes",
            def_CommentOID=f"COM.{oid}" if standard and standard.stand_in else None,
        )
