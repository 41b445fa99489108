"""The section of a plan that says which column of a lab sheet holds what."""

from typing import Literal, Self

from pydantic import StrictBool, model_validator

from sdtm_nca.plan.values import Name, Names, Section


class Columns(Section):
    sheet: Names | None = None
    subject: Name
    cohort: Name | None = None
    treatment: Name | None = None
    period: Name | None = None
    day: Name | None = None
    nominal_time: Name | None = None
    actual_time: Name | None = None
    analyte: Name | None = None
    specimen: Name | None = None
    concentration: Names | None = None
    unit: Name | None = None
    lloq: Name | None = None
    volume: Name | None = None
    dose: Name | None = None
    dose_unit: Name | None = None
    route: Name | None = None
    wide: StrictBool | None = None
    time_unit: Literal["h", "min", "day"] | None = None
    possible_placebo: StrictBool | None = None
    aliases: StrictBool | None = None

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        of_a_row = [self.nominal_time, self.concentration]
        if self.wide and any([*of_a_row, self.actual_time, self.volume]):
            raise ValueError(
                "With wide = true, the headers are the times and the cells the results.|"
                "Remove nominal_time, actual_time, concentration and volume; or remove wide."
            )
        if not self.wide and not all(of_a_row):
            raise ValueError(
                "It does not say where the times and the results are.|"
                "Name nominal_time and concentration; or, with a column for each time, write wide = true."
            )
        return self
