"""How each parameter was calculated: its formula, and the rules of the run that bear on it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from sdtm_nca.cdisc.define.wording import sentences_of
from sdtm_nca.nca import FORMULAS, GIVEN, NAME, Route, formula_text, names_in, readings_behind
from sdtm_nca.plan import Plan
from sdtm_nca.terms import ROUTES, Parameter, Scope, named_quantities, parameters, parameters_for

# Any other action of an override can change every parameter.
_FIT_ACTIONS = ("exclude_from_lambda_z", "lambda_z_samples", "lambda_z_range", "refuse_lambda_z")
_ROUTE_TOPICS = {"c0": "bolus", "infusion": "infusion"}
_NOT_ON_VALUES = ("reason", "exclude_from_summaries", "accept_flags")
_LIMITS = {"start": "PPSTINT", "end": "PPENINT"}
_OTHERS = "any other analyte"


@dataclass(frozen=True)
class Methods:
    by_analyte: dict[str, dict[str, str]]  # the sentences of each topic
    idle_topics: frozenset[str]  # those of routes that the study does not have
    overrides: frozenset[str]  # the actions that the plan takes on some profiles
    closing: str = ""  # what holds for every result

    def of_parameter(self, code: str, analytes: Collection[str] = (), *, has_pools: bool = False) -> str:
        """A paragraph a line. `analytes` are those that have the parameter; none stands for all."""
        formula, topics = _formulas().get(code) or (f"{_name(code)}, by non-compartmental analysis.", ())
        topics = ("pool", *topics) if has_pools else topics
        topics = tuple(topic for topic in topics if topic not in self.idle_topics)
        paragraphs = [formula, *(text for topic in topics for text in self._paragraphs(topic, analytes))]
        actions = self.overrides if "fit" in topics else self.overrides - set(_FIT_ACTIONS)
        if actions:
            listed = ", ".join(sorted(actions))
            paragraphs.append(f"The analysis plan overrides some profiles ({listed}), each with a reason.")
        return "\n".join(filter(None, [*paragraphs, self.closing]))

    def of_qualifier(self, label: str) -> str:
        """For a derived record of SUPPPP."""
        criteria = self._paragraphs("acceptance", ())
        opening = f"{label}: set by the analysis, and removes no result."
        return "\n".join([opening, *(["The acceptance criteria are:", *criteria] if criteria else [])])

    def of_topics(self, topics: Iterable[str]) -> list[str]:
        """The rules themselves, for all analytes."""
        return [text for t in topics if t not in self.idle_topics for text in self._paragraphs(t, ())]

    def _paragraphs(self, topic: str, analytes: Collection[str]) -> list[str]:
        # Names that the rules do not know leave open which rules were theirs, so all are given.
        known = set(analytes) <= self.by_analyte.keys()
        sharing: dict[str, list[str]] = {}
        for analyte, sentences in self.by_analyte.items():
            if analyte in analytes or not (analytes and known):
                sharing.setdefault(sentences.get(topic, ""), []).append(analyte)
        if len(sharing) == 1:
            return list(filter(None, sharing))
        return [f"For {' and '.join(names)}: {text}" for text, names in sharing.items() if text]


def methods_of(
    plan: Plan, analytes: Iterable[Sequence[str]] = (), *, routes: Collection[str] = ROUTES, closing: str = ""
) -> Methods:
    """Each of `analytes` is the names that one goes by, with its PPCAT first.

    Without them the rules are told by the plan's own sections. Rules for other `routes` than the study's
    are left out, and `closing` ends every parameter's method.
    """
    by_analyte = {names[0]: sentences_of(plan.for_analyte(*names)) for names in sorted(map(tuple, analytes))}
    if not by_analyte:
        by_analyte = {name: sentences_of(plan.for_analyte(name)) for name in plan.analyte}
        by_analyte[_OTHERS] = sentences_of(plan)
    actions = {
        action
        for override in plan.override
        for action in override.given().keys() - {*override.selection, *_NOT_ON_VALUES}
    }
    idle = frozenset(topic for topic, route in _ROUTE_TOPICS.items() if route not in routes)
    return Methods(by_analyte, idle, frozenset(actions), closing)


def depends_on_trapezoids(code: str) -> bool:
    return "area" in _formulas().get(code, ("", ()))[1]


@cache
def _formulas() -> dict[str, tuple[str, tuple[str, ...]]]:
    """By code, the formula or the definition, and the topics of the rules that bear on it."""
    return {
        code: _from_registry(each)
        if each.is_of_one_curve and each.quantity in FORMULAS
        else (each.definition, each.topics)
        for code, each in parameters().items()
        if each.can_be_in_pp
    }


def _from_registry(parameter: Parameter) -> tuple[str, tuple[str, ...]]:
    def named(quantity: str) -> list[Parameter]:
        return parameters_for(quantity, of_urine=parameter.scopes == {Scope.URINE}, routes=parameter.routes)

    def symbol(quantity: str) -> str:
        codes = [each.code for each in named(quantity)]
        return (
            _LIMITS.get(quantity)
            or GIVEN.get(quantity)
            or (codes[0] if len(codes) == 1 else f"({' or '.join(codes)})")
        )

    usual, steady = (
        formula_text(parameter.quantity, named_quantities(), steady=each) for each in (False, True)
    )
    sentences = [f"{usual}.", f"At steady state it is {steady}."][: 1 + (steady != usual)]
    sentences = [
        text.replace(formula, NAME.sub(lambda name: symbol(name[0]), formula))
        for text, formula in zip(sentences, (usual, steady), strict=False)
    ]
    unlisted = [
        each for name in names_in(f"{usual} {steady}") for each in named(name) if not each.can_be_in_pp
    ]
    sentences += [f"{each.code} is t{each.definition[1:]}" for each in unlisted]
    readings = readings_behind(parameter.quantity)
    topics = [topic for name in readings for each in named(name) for topic in each.topics]
    infused = "infusion" in readings and Route.INFUSION in parameter.routes
    return " ".join(sentences), tuple(dict.fromkeys([*topics, *["infusion"] * infused]))


def _name(code: str) -> str:
    return parameters()[code].name if code in parameters() else code
