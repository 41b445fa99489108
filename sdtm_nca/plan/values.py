"""The kinds of value that a plan holds, and what all its sections have in common."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    WrapValidator,
)

from sdtm_nca.plan import checks

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Fraction = Annotated[Number, Field(gt=0, le=1)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Name = Annotated[Text, BeforeValidator(checks.as_name)]
Names = Annotated[tuple[Text, ...], BeforeValidator(checks.as_names), Field(min_length=1)]
Times = Annotated[tuple[Number, ...], Field(min_length=1)]
Limits = Annotated[tuple[Number, ...], AfterValidator(checks.limits)]
Codes = tuple[Annotated[str, AfterValidator(checks.parameter_code)], ...]
Lower = BeforeValidator(checks.lower_case)
OrOff = WrapValidator(lambda value, validated: False if value is False else validated(value))


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    def given(self) -> dict[str, Any]:
        """The settings that are not left out."""
        return {name: value for name, value in self if value is not None}
