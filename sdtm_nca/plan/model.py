"""The settings of an analysis plan. One that is left out is None: the convention or the study decides it."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    StrictBool,
    StrictInt,
    ValidationInfo,
    WrapValidator,
    field_serializer,
    field_validator,
    model_validator,
)

from sdtm_nca.messages import InputError
from sdtm_nca.nca import AucMethod, Boundaries, Defect, Lag, MissingTrough, Predose, Substitute
from sdtm_nca.plan import checks
from sdtm_nca.plan.analyses import GUIDELINES, Comparison, Proportionality, Summary, Tables, Troughs
from sdtm_nca.plan.columns import Columns
from sdtm_nca.plan.comments import Comments
from sdtm_nca.plan.values import (
    Codes,
    Fraction,
    Limits,
    Lower,
    Names,
    Number,
    OrOff,
    Percent,
    Positive,
    Section,
    Text,
    Times,
)
from sdtm_nca.terms import Guide

FORMAT_VERSION = 1
TABLES_OF_PLAN = ("doses", "covariates")  # the keys that name a file

ConventionName = Annotated[Literal["qpnca", "pkr", "winnonlin", "pknca"], Lower]
RouteName = Annotated[Literal["extravascular", "bolus", "infusion"], Lower]
RepairName = Literal[
    "placeholder-time",
    "planned-time",
    "day-without-dose",
    "missing-end",
    "run-on-times",
    "infusion-end",
    "clock-change",
    "dose-time",
    "last-day",
    "impossible-clock",
]
TimeAxis = Annotated[Literal["actual", "nominal"], Lower]


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _or_all(value: object, validated: Callable[[object], object]) -> object:
    return value if isinstance(value, bool) else validated(value)


def _or_result_in_words(value: object, validated: Callable[[object], float]) -> float | str:
    return (
        value.upper()
        if isinstance(value, str) and value.upper() in ("BLQ", "ALQ", "NONE")
        else validated(value)
    )


class Blq(Section):
    before_first: Substitute | None = None
    between: Substitute | None = None
    after_last: Substitute | None = None
    after_tmax: Substitute | None = None


class LambdaZ(Section):
    min_points: Annotated[StrictInt, Field(ge=3)] | None = None
    include_cmax: Annotated[bool | str, BeforeValidator(checks.true_false_or_bolus)] | None = None
    tolerance: Annotated[Number, Field(ge=0, le=1)] | None = None
    after_infusion: StrictBool | None = None
    peak_among_included: StrictBool | None = None
    rising_sets_best: StrictBool | None = None


class Acceptance(Section):
    """`false` switches a limit off."""

    min_adjusted_r_squared: Annotated[Number, Field(ge=0, le=1), OrOff] | None = None
    min_span: Annotated[Number, Field(ge=0), OrOff] | None = None
    max_percent_extrapolated: Annotated[Percent, OrOff] | None = None
    max_predose_percent_of_cmax: Annotated[Percent, OrOff] | None = None
    max_percent_bridged: Annotated[Percent, OrOff] | None = None
    max_percent_overstated: Annotated[Percent, OrOff] | None = None
    max_percent_trough_shift: Annotated[Percent, OrOff] | None = None
    missing_samples: StrictBool | None = None

    @field_serializer("*", when_used="unless-none")
    def _false_stays_false(self, limit: float) -> Any:
        return limit


class Units(Section):
    concentration: Annotated[str, AfterValidator(checks.concentration_unit)] | None = None
    dose: Annotated[str, AfterValidator(checks.dose_unit)] | None = None
    time: Literal["h", "min", "day"] | None = None
    volume: Literal["L", "mL"] | None = None


class Baseline(Section):
    method: Annotated[Literal["mean", "time-matched", "none"], Lower] | None = None


class Input(Section):
    date_order: Literal["day-first", "month-first"] | None = None
    decimal: Literal["point", "comma"] | None = None


class Facts(Section):
    """What the study reader infers, and a plan can state for the study, an analyte or some profiles."""

    time: TimeAxis | None = None
    route: RouteName | None = None
    duration: Positive | None = None
    dose_amount: Positive | None = None
    tau: Positive | None = None
    steady_state: StrictBool | None = None
    regimen: Annotated[Literal["single", "first", "repeated", "steady"], Lower] | None = None


class Settings(Facts):
    """What can differ by analyte."""

    convention: ConventionName | None = None
    exact: StrictBool | None = None
    defects: tuple[Defect, ...] | None = None
    auc_method: AucMethod | None = None
    blq_rule: Annotated[StrictInt, Field(ge=1, le=4)] | None = None
    all_blq_is_zero: StrictBool | None = None
    zero_is_blq: StrictBool | None = None
    boundaries: Boundaries | None = None
    predose: Predose | None = None
    endogenous: StrictBool | None = None
    missing_trough: MissingTrough | None = None
    lag: Lag | None = None
    observed_c0: StrictBool | None = None
    peak_within_tau: StrictBool | None = None
    partial_areas: Annotated[tuple[Limits, ...], AfterValidator(checks.few_enough_areas)] | None = None
    parameters: Codes | None = None
    extra_parameters: Codes | None = None
    threshold: Positive | None = None
    molecular_weight: Positive | None = None
    fraction_unbound: Fraction | None = None
    reference_specimen: Text | None = None
    blq: Blq = Blq()
    lambda_z: LambdaZ = LambdaZ()
    acceptance: Acceptance = Acceptance()
    units: Units = Units()
    baseline: Baseline = Baseline()

    @property
    def baseline_method(self) -> str:
        """Empty where no baseline is subtracted."""
        return "" if self.baseline.method in (None, "none") else str(self.baseline.method)


class Analyte(Settings):
    treatment: Names | None = None
    parent: Text | None = None
    unbound_of: Text | None = None
    dose_fraction: Positive | None = None


class Record(Section):
    """A PC record, with what it must still hold. A new transfer of the data can renumber PCSEQ."""

    pcseq: Annotated[Text, BeforeValidator(lambda number: str(number) if type(number) is int else number)]
    time: Number | None = None
    result: Annotated[Number | None, WrapValidator(_or_result_in_words)] = None

    @model_validator(mode="before")
    @classmethod
    def _from_bare_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Record) else {"pcseq": given}

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> Self:
        if (self.time is None) != (self.result is None):
            raise ValueError(
                "It has only one of time and result.|Write { pcseq = 27, time = 4, result = 716 }."
            )
        return self

    @field_serializer("result", when_used="unless-none")
    def _words_stay_words(self, result: float | str) -> Any:
        return result


class Override(Facts):
    """A judgement on some profiles, with its reason."""

    study: Names | None = None
    subject: Names | None = None
    analyte: Names | None = None
    specimen: Names | None = None
    dose: Names | None = None
    exclude_from_lambda_z: Times | None = None
    lambda_z_samples: Annotated[Times, Field(min_length=2)] | None = None
    lambda_z_range: Limits | None = None
    refuse_lambda_z: StrictBool | None = None
    exclude_samples: Times | None = None
    exclude_records: Annotated[tuple[Record, ...], BeforeValidator(_listed), Field(min_length=1)] | None = (
        None
    )
    fraction_unbound: Fraction | None = None
    exclude_profile: StrictBool | None = None
    exclude_from_summaries: Annotated[Codes, BeforeValidator(_listed), WrapValidator(_or_all)] | None = None
    accept_flags: (
        Annotated[
            tuple[Annotated[str, AfterValidator(checks.flag_name)], ...],
            BeforeValidator(_listed),
            Field(min_length=1),
        ]
        | None
    ) = None
    reason: Text

    @property
    def selection(self) -> dict[str, tuple[str, ...]]:
        return {key: names for key, names in self.given().items() if key in _SELECTORS}

    @field_serializer("exclude_from_summaries", when_used="unless-none")
    def _true_stays_true(self, codes: object) -> Any:
        return codes

    @model_validator(mode="after")
    def _does_one_thing_to_the_fit(self) -> Self:
        actions = {
            key for key, value in self.given().items() if value not in (False, ()) or key == "steady_state"
        }
        if not actions - {*_SELECTORS, "reason"}:
            raise ValueError("It changes nothing.|Add an action, such as exclude_from_lambda_z = [12].")
        if len(fits := sorted(actions & {"lambda_z_samples", "lambda_z_range", "refuse_lambda_z"})) > 1:
            raise ValueError(f"{' and '.join(fits)} contradict each other.|Keep one of them.")
        return self


_SELECTORS = ("study", "subject", "analyte", "specimen", "dose")


class Plan(Settings):
    version: Annotated[StrictInt, AfterValidator(checks.supported_version(FORMAT_VERSION))] = FORMAT_VERSION
    guideline: Annotated[Literal["ich-m13a"], Lower] | None = None
    vomiting_within: Annotated[Positive, OrOff] | None = None
    doses: Text | None = None
    covariates: Text | None = None
    population: Annotated[Text, OrOff] | None = None
    group_by: Annotated[tuple[Text, ...], BeforeValidator(checks.as_names)] | None = None
    time_zone: Annotated[str, AfterValidator(checks.time_zone)] | None = None
    skip_repairs: tuple[RepairName, ...] | None = None
    nominal_time_from: Literal["PCELTM", "PCTPT", "PCTPTNUM"] | None = None
    dose_time_from: Literal["EXSTDTC", "PCRFTDTC"] | None = None
    duplicates: Literal["not-done", "first", "last", "mean"] | None = None
    above_uloq: Literal["not-done", "missing", "uloq"] | None = None
    sparse: StrictBool | None = None
    reference_treatment: Text | None = None
    density: dict[Text, Positive] | None = None
    guide: Annotated[Guide, BeforeValidator(checks.guide)] | None = None
    standard: Annotated[Literal["sdtm", "send"], Lower] | None = Field(default=None, validate_default=True)
    significant_digits: Annotated[StrictInt, Field(ge=1, le=15)] | None = None
    dataset_json: StrictBool | None = None
    columns: Columns | None = None
    input: Input = Input()
    summary: Summary = Summary()
    proportionality: Proportionality = Proportionality()
    troughs: Troughs = Troughs()
    tables: Tables = Tables()
    comparison: tuple[Comparison, ...] = ()
    analyte: dict[str, Analyte] = Field(default_factory=dict)
    override: tuple[Override, ...] = ()
    reviewed: dict[str, Text] = Field(default_factory=dict)  # the review page's marks, which change no result

    _comments: Comments = PrivateAttr(default_factory=Comments)
    _is_of_stored_run: bool = PrivateAttr(default=False)

    @field_validator("standard")
    @classmethod
    def _is_that_of_the_guide(cls, standard: str | None, given: ValidationInfo) -> str | None:
        guide = given.data.get("guide")
        if guide and standard not in (None, guide.standard):
            raise ValueError(f'"{standard}" is not the standard of the guide {guide}.|Remove one of the two.')
        return guide.standard.value if guide else standard

    @model_validator(mode="before")
    @classmethod
    def _with_guideline(cls, given: Any) -> Any:
        stated = given.get("guideline") if isinstance(given, dict) else None
        return GUIDELINES.get(str(stated).lower(), {}) | given if stated else given

    @field_serializer("population", "vomiting_within", when_used="unless-none")
    def _false_stays_false(self, setting: object) -> Any:
        return setting

    @property
    def subject_variables(self) -> list[str]:
        """The variables of DM, ADSL or the covariate file that the plan names."""
        compared = [name for each in self.comparison for name in each.covariates]
        named = [*(self.group_by or ()), *compared, self.population]
        return list(dict.fromkeys(name.upper() for name in named if name))

    @property
    def is_of_stored_run(self) -> bool:
        """Whether it is run on the records that were stored with it, which cannot have been renumbered."""
        return self._is_of_stored_run

    def with_aliases(self) -> Self:
        if self.columns is None:
            text = "Aliases are for a lab sheet, and the plan has no [columns]. PP must name its subjects."
            raise InputError("plan-value", "--aliases", text, "Leave the option out.")
        return self.model_copy(update={"columns": self.columns.model_copy(update={"aliases": True})})

    def density_of(self, specimen: str) -> float:
        """In g/mL; missing where it is not stated."""
        stated = {name.upper(): density for name, density in (self.density or {}).items()}
        return stated.get(specimen.upper(), math.nan)

    def of_stored_run(self) -> Self:
        plan = self.model_copy()
        plan._is_of_stored_run = True
        return plan

    @property
    def comments(self) -> Comments:
        return self._comments

    def commented(self, comments: Comments) -> Self:
        plan = self.model_copy()
        plan._comments = comments
        return plan

    def for_analyte(self, *names: str) -> Analyte:
        """The study's settings, with those of the analyte that goes by one of these names laid over them."""
        wanted = {name.casefold() for name in names}
        own = next((s for name, s in self.analyte.items() if name.casefold() in wanted), Analyte()).given()
        merged = {name: getattr(self, name) for name in Settings.model_fields}
        if "blq_rule" in own:  # a whole rule for the analyte replaces the study's choices by position
            merged["blq"] = Blq()
        for name, value in own.items():
            merged[name] = (
                merged[name].model_copy(update=value.given()) if isinstance(value, Section) else value
            )
        return Analyte.model_construct(**merged)
