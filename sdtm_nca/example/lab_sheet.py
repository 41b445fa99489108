"""A laboratory's workbook after three cohorts of a single ascending dose, as it arrives before any SDTM."""

import math
import random
from typing import Any

from sdtm_nca.report.workbook.xlsx import Sheet, Style, xlsx_bytes

INTERIM, LAB_SHEET = "interim", "lab.xlsx"
_HOURS = (0, 0.5, 1, 2, 3, 4, 6, 8, 12, 24, 36, 48)
_DOSES, _SUBJECTS, _LLOQ = (10, 30, 100), 8, 0.5
_TITLES = ("Bioanalytical results: preliminary, not for regulatory use", "Study EXAMPLE-01, human plasma", "")
_HEADER = ("Subject No.", "Cohort", "Dose (mg)", "Nominal Time (h)", "Examplamine (ng/mL)", "Comment")


def lab_workbook() -> bytes:
    def fill(sheet: Any, _: Style) -> None:
        sheet.set_column(0, len(_HEADER) - 1, 20)
        for number, row in enumerate([*([title] for title in _TITLES), _HEADER, *_results()]):
            sheet.write_row(number, 0, row)

    return xlsx_bytes([Sheet("Results", fill)], file=LAB_SHEET)[0]


def _results() -> list[list[object]]:
    chance, rows = random.Random(1), list[list[object]]()

    def varied(typical: float, spread: float) -> float:
        return typical * (1 + spread * (chance.random() + chance.random() - 1))

    for cohort, dose in enumerate(_DOSES, start=1):
        for number in range(1, _SUBJECTS + 1):
            on_placebo = (number + cohort) % 4 == 0
            litres, uptake, loss = varied(90, 0.5), varied(1.3, 0.7), varied(0.085, 0.4)
            for hours in _HOURS:
                shape = uptake / (uptake - loss) * (math.exp(-loss * hours) - math.exp(-uptake * hours))
                conc = 0 if on_placebo else varied(1000 * dose / litres * shape, 0.12)
                result: list[object] = [float(f"{conc:.3g}") if conc >= _LLOQ else f"BLQ<{_LLOQ:.3f}", ""]
                if (cohort, number, hours) == (2, 3, 6):
                    result = ["NS", "No sample received"]
                rows.append([100 * cohort + number, cohort, dose, hours or "Predose", *result])
    return rows
