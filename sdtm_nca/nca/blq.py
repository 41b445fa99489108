"""Substitutes the values below the lower limit of quantitation."""

from dataclasses import replace

import numpy as np

from sdtm_nca.nca.arrays import NO_ROW, Bools, first_row, last_row, row_numbers
from sdtm_nca.nca.blocks import Block
from sdtm_nca.nca.corrections import Log, Place, Step
from sdtm_nca.nca.curve import Curve
from sdtm_nca.nca.rules import Convention, Defect, Substitute

# The multiple of the LLOQ for the first BLQ sample of a run, and for the rest of it.
_MULTIPLES = {
    Substitute.ZERO: (0.0, 0.0),
    Substitute.MISSING: (np.nan, np.nan),
    Substitute.HALF_LLOQ: (0.5, 0.5),
    Substitute.HALF_LLOQ_THEN_MISSING: (0.5, np.nan),
    Substitute.HALF_LLOQ_THEN_ZERO: (0.5, 0.0),
}


def substitute_blq(block: Block, rules: Convention, log: Log) -> Block:
    """A sample that gets half the LLOQ counts as measured from here on."""
    blq = block.blq | (block.conc == 0) if rules.zero_is_blq else block.blq
    if not blq.any():
        return block
    starts_run = blq & ~np.vstack([np.zeros_like(blq[:1]), blq[:-1]])
    conc, changed = block.conc.copy(), np.zeros_like(blq)
    if (
        Defect.BLQ_READING not in rules.defects
    ):  # a number beside the flag is the limit, or a reading below it
        changed = blq & (conc > 0)
        conc[changed] = np.nan
    for position, substitute in _positions(Curve(block.time, conc), blq, rules):
        here = blq & position
        cells = np.flatnonzero(here)
        multiple = np.where(starts_run.take(cells), *_MULTIPLES[substitute])
        conc.put(cells, np.where(multiple == 0, 0.0, multiple * block.lloq.take(cells)))
        changed |= here

    change = Place(block.sample, block.nominal), Curve(block.time, block.conc), Curve(block.time, conc)
    log.add(Step.BLQ_TO_ZERO, changed & block.blq & (conc == 0), *change)
    log.add(Step.BLQ_TO_MISSING, changed & np.isnan(conc), *change)
    log.add(Step.BLQ_TO_HALF, changed & (conc > 0), *change)
    return replace(block, conc=conc, blq=blq & ~(changed & (conc > 0)))


def _positions(curve: Curve, blq: Bools, rules: Convention) -> list[tuple[Bools, Substitute]]:
    """Where each substitute applies. A later entry overrides an earlier one."""
    row, positive = row_numbers(blq), curve.conc > 0
    first, last = first_row(positive), last_row(positive)
    measurable = (first != NO_ROW) & (positive & ~blq).any(axis=0)
    positions = [
        (measurable & (row < first), rules.blq.before_first),
        (measurable & (row > first) & (row < last), rules.blq.between),
        (measurable & (row > first) & (row >= last), rules.blq.after_last),
    ]
    if rules.blq.after_tmax is not None:
        positions.append((measurable & (row > curve.peak_row), rules.blq.after_tmax))
    if rules.all_blq_is_zero:
        positions.append((~measurable, Substitute.ZERO))
    return positions
