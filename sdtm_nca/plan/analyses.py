"""The plan's settings for what is worked out across subjects: the statistics and the report's tables."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, StrictInt, model_validator

from sdtm_nca.plan import checks
from sdtm_nca.plan.values import Codes, Lower, Name, Names, Number, Section, Text

# A significance level given by mistake would give a narrow interval that passes.
Level = Annotated[Number, Field(ge=0.5, lt=1)]
RatioLimits = Annotated[tuple[Number, ...], AfterValidator(checks.ratio_limits)]
DisplayName = Literal[
    "main-parameters",
    "concentrations",
    "parameters",
    "other-parameters",
    "ratios",
    "urine",
    "troughs",
    "toxicokinetics",
    "comparisons",
    "anova",
    "tmax",
    "guideline",
    "proportionality",
    "steady-state",
    "mean-figure",
    "overlay-figure",
    "individual-figure",
    "parameter-figure",
    "forest-figure",
    "paired-figure",
    "proportionality-figure",
    "trough-figure",
    "concentration-listing",
    "parameter-listing",
    "fit-listing",
    "exclusion-listing",
]

FIRST_DOSE_DATE = "first-dose-date"
# What a guideline sets, unless the plan does.
GUIDELINES: dict[str, dict[str, object]] = {"ich-m13a": {"blq_rule": 2}}


class Summary(Section):
    exclude_flagged: StrictBool | None = None


class Comparison(Section):
    reference: Name
    test: Names | None = None
    by: Text = "treatment"
    analyte: Names | None = None
    parameters: Annotated[Codes, Field(min_length=1)] | None = None
    method: (
        Annotated[Literal["fixed", "mixed", "fda-mixed", "contrasts", "welch", "pooled"], Lower] | None
    ) = None
    scaling: Annotated[Literal["ema", "health-canada", "gcc", "fda", "fda-narrow"], Lower] | None = None
    limits: RatioLimits | None = None
    level: Level = 0.9
    group: Text | None = None
    dose_normalised: StrictBool = False

    @model_validator(mode="after")
    def _has_one_kind_of_limits(self) -> Self:
        if self.limits and self.scaling:
            raise ValueError("A scaling has limits of its own.|Keep either limits or scaling.")
        return self

    @property
    def covariates(self) -> list[str]:
        """The variables of the subjects that it names."""
        by = [] if self.by.lower() in ("treatment", "period", "day") else [self.by]
        return by + ([self.group] if self.group and self.group.lower() != FIRST_DOSE_DATE else [])


class Proportionality(Section):
    parameters: Codes | None = None
    limits: RatioLimits | None = None
    level: Level | None = None


class Troughs(Section):
    level: Level | None = None


class Tables(Section):
    paper: Annotated[Literal["a4", "letter"], Lower] | None = None
    significant_digits: Annotated[StrictInt, Field(ge=1, le=8)] | None = None
    only: Annotated[tuple[DisplayName, ...], Field(min_length=1)] | None = None
    parameters: Annotated[Codes, Field(min_length=1)] | None = None
    titles: dict[DisplayName, Annotated[Text, Field(max_length=300)]] | None = None
    numbers: (
        dict[DisplayName, Annotated[Text, BeforeValidator(checks.as_name), Field(max_length=30)]] | None
    ) = None
