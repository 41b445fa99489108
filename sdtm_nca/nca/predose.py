"""Chooses the sample that stands for time 0, where samples are corrected to their nominal times."""

import numpy as np

from sdtm_nca.nca.arrays import NO_ROW, Ints, first_row, known, last_row
from sdtm_nca.nca.blocks import Block
from sdtm_nca.nca.inputs import Dosing


def row_for_time_zero(block: Block, dosing: Dosing) -> Ints:
    """Of those planned for time 0 or before: the last result before the dose, else the first after."""
    # A sample planned nearer to the previous dose than to this one is not this dose's trough.
    of_previous_dose = dosing.repeated & (block.nominal <= -dosing.tau / 2)
    planned = (block.nominal <= 0) & ~of_previous_dose
    usable = planned & known(block.time) & (block.blq | known(block.conc))
    row = last_row(usable & (block.predose | (block.time <= 0)))
    row = np.where(row == NO_ROW, first_row(usable), row)
    return np.where(row == NO_ROW, last_row(planned), row)
