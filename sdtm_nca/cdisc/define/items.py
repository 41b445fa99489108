"""The variables of a folder and their value-level metadata, with the methods and comments they refer to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.define.codelists import Codelists
from sdtm_nca.cdisc.define.elements import Element, element, translated
from sdtm_nca.cdisc.define.methods import Methods
from sdtm_nca.cdisc.define.value_levels import Level, distinct, levels_of, type_attributes
from sdtm_nca.terms import Core, Standard, Variable

_DERIVED, _PREDECESSOR = "Derived", "Predecessor"
_FEW_TERMS = 2  # a variable without values names its codelist only if that can be given whole
_NO_VALUES = "The standard expects this variable, and the study gives it no value."


@dataclass
class Items:
    """Collects the definitions as the datasets refer to them, so that none is unused and none is absent."""

    methods: Methods
    codelists: Codelists
    value_lists: list[Element] = field(default_factory=list)
    where_clauses: dict[str, Element] = field(default_factory=dict)
    definitions: list[Element] = field(default_factory=list)
    method_definitions: list[Element] = field(default_factory=list)
    comments: dict[str, str] = field(default_factory=dict)

    def references(self, dataset: Dataset) -> list[Element]:
        """Define the dataset's variables, and give the reference to each."""
        levels = list(levels_of(dataset))
        return [self._variable(dataset, v, order, levels) for order, v in enumerate(dataset.variables, 1)]

    def comment(self, oid: str, text: str) -> str:
        self.comments[oid] = text
        return oid

    def _variable(self, dataset: Dataset, variable: Variable, order: int, levels: Sequence[Level]) -> Element:
        name, oid = variable.name, dataset.item_oid(variable.name)
        values, is_complete = distinct(dataset.columns[name]), not dataset.is_missing(name).any()
        has_no_data = not values and len(dataset) > 0
        value_list = self._value_list(variable, [level for level in levels if name in level.split.described])
        # Units can come from several codelists, of which a variable can name only one.
        is_coded_by_level = value_list is not None and len(variable.codelists) > 1
        self.definitions.append(
            element(
                "ItemDef",
                translated(variable.label),
                None if is_coded_by_level else self._codelist(dataset, variable, values, levels),
                _origin(dataset.guide.standard, variable.origin, variable.derivation),
                value_list,
                OID=oid,
                Name=name,
                SASFieldName=name,
                **type_attributes(variable, values),
                def_CommentOID=self.comment("COM.NOVALUES", _NO_VALUES) if has_no_data else None,
            )
        )
        return element(
            "ItemRef",
            ItemOID=oid,
            OrderNumber=order,
            Mandatory="Yes" if variable.core is Core.REQUIRED and is_complete else "No",
            KeySequence=dataset.keys.index(name) + 1 if name in dataset.keys else None,
            Role=variable.role or None,
            MethodOID=self._method(oid, variable.derivation) if variable.origin == _DERIVED else None,
            def_HasNoData="Yes" if has_no_data else None,
        )

    def _value_list(self, variable: Variable, levels: Sequence[Level]) -> Element | None:
        found = [(level, level.values(variable.name)) for level in levels]
        kept = [(level, values) for level, values in found if values or not variable.codelists]
        if not kept:
            return None
        oid = f"VL.{levels[0].dataset.name}.{variable.name}"
        references = [self._level(variable, *pair, order) for order, pair in enumerate(kept, 1)]
        self.value_lists.append(element("def_ValueListDef", *references, OID=oid))
        return element("def_ValueListRef", ValueListOID=oid)

    def _level(self, variable: Variable, level: Level, values: Sequence[Any], order: int) -> Element:
        dataset, split = level.dataset, level.split
        oid = f"{dataset.item_oid(variable.name)}.{level.code}"
        origin, method = variable.origin, None
        if variable.name == split.calculated:
            analytes, has_pools = level.values(split.analyte), bool(level.values("POOLID"))
            method = self._method(
                oid, self.methods.of_parameter(level.parameter, analytes, has_pools=has_pools)
            )
        elif variable.name == "QVAL" and _DERIVED in map(str.capitalize, level.values("QORIG")):
            origin, method = _DERIVED, self._method(oid, self.methods.of_qualifier(level.name))
        elif origin == _DERIVED:
            method = _method_oid(dataset.item_oid(variable.name))
        self.definitions.append(
            element(
                "ItemDef",
                translated(level.name),
                self._codelist(dataset, variable, values, ()),
                _origin(dataset.guide.standard, origin, variable.derivation),
                OID=oid,
                Name=variable.name,
                SASFieldName=variable.name,
                **type_attributes(variable, values),
            )
        )
        where = element("def_WhereClauseRef", WhereClauseOID=self._where_clause(level))
        return element("ItemRef", where, ItemOID=oid, OrderNumber=order, Mandatory="No", MethodOID=method)

    def _where_clause(self, level: Level) -> str:
        oid = f"WC.{level.dataset.name}.{level.code}"
        check = element(
            "RangeCheck",
            element("CheckValue", text=level.code),
            Comparator="EQ",
            SoftHard="Soft",
            def_ItemOID=level.dataset.item_oid(level.split.code),
        )
        self.where_clauses[oid] = element("def_WhereClauseDef", check, OID=oid)
        return oid

    def _method(self, item_oid: str, text: str) -> str:
        oid, name = _method_oid(item_oid), f"Derivation of {item_oid.removeprefix('IT.')}"
        self.method_definitions.append(
            element("MethodDef", translated(text), OID=oid, Name=name, Type="Computation")
        )
        return oid

    def _codelist(
        self, dataset: Dataset, variable: Variable, values: Sequence[Any], levels: Sequence[Level]
    ) -> Element | None:
        names = {level.code: level.name for level in levels if level.split.code == variable.name}
        standard = self.codelists.standard_for(variable, values)
        terms = values or (list(standard.terms) if standard and len(standard.terms) <= _FEW_TERMS else [])
        if not terms or not (standard or names or self.codelists.offered_to(variable)):
            return None
        decodes = {term: names.get(term, "") for term in terms}
        if standard:
            return self.codelists.use(f"CL.{standard.short_name}", standard.name, standard, decodes)
        oid = f"CL.{dataset.name}.{variable.name}"
        return self.codelists.use(oid, f"{variable.label} ({dataset.name})", None, decodes)


def _method_oid(item_oid: str) -> str:
    return f"MT.{item_oid.removeprefix('IT.')}"


def _origin(standard: Standard, origin: str, derivation: str) -> Element:
    """SEND states no source, and a copy has that of its predecessor."""
    if origin == _PREDECESSOR:
        return element("def_Origin", translated(derivation), Type=origin)
    return element("def_Origin", Type=origin, Source=None if standard is Standard.SEND else "Sponsor")
