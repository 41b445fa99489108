"""What is recovered in all excreta together."""

import numpy as np

from sdtm_nca.estimates.curves import dose_of_analyte
from sdtm_nca.estimates.single_curves import applies
from sdtm_nca.estimates.table import ParameterRows, Values
from sdtm_nca.estimates.trace import Collections, Recovery, RowsAndTrace, Trace
from sdtm_nca.nca import Flag, Reason
from sdtm_nca.rows import (
    NONE,
    by_group,
    count_in_group,
    first_rows,
    group_numbers,
    per_distinct,
    taken,
    texts,
)
from sdtm_nca.study import NcaData, is_faeces
from sdtm_nca.terms import Scope, parameters_of


def recovery_rows(data: NcaData, totals: Collections, amounts: Values) -> RowsAndTrace:
    """Wherever a dose has urine and faeces. PP has no specimen for a sum, so it stands on the urine."""
    visits = data.whole.profiles
    dose = group_numbers(visits.cohort, visits.analyte, visits.occasion)
    is_urine = per_distinct(visits.specimen, lambda name: "URINE" in name, bool)
    summed = np.isin(np.arange(len(visits)), totals.profile)
    urine = first_rows(dose, len(visits), is_urine & summed)[dose]
    member = visits.collected & (urine != NONE) & (count_in_group(is_faeces(visits.specimen), dose) > 0)
    if not member.any():
        return [], Trace()
    hosts, count = np.unique(urine[member]), len(data)
    amounts, parts = amounts.take(member[totals.profile]), totals.take(member[totals.profile])
    host = urine[parts.profile]
    factor = data.amount_factor(parts.profile, host)
    whys = "Not done for " + visits.specimen[parts.profile] + ": " + amounts.reason
    why = taken(whys, first_rows(host, count, amounts.reason != ""), "")
    lacking = taken(visits.specimen, first_rows(urine, count, member & ~summed), "")
    amount = np.bincount(host, amounts.value * factor, minlength=count)
    values = Values.of(count, value=amount).unless(why != "", why)
    values = values.unless(lacking != "", texts(count, "There is no amount for ") + lacking)
    values = values.unless(np.isnan(amount), "The units of the specimens' concentrations do not convert")
    values = values.flagged(np.bincount(host, parts.has_gaps, minlength=count) > 0, Flag.COLLECTION_GAPS)
    per_dose = values.changed(values.reason == "", value=amount / dose_of_analyte(data))
    found = {
        "amount": values,
        "amount_per_dose": per_dose.unless(np.isnan(per_dose.value), Reason.NO_DOSE.text),
    }
    start, end = by_group(parts.start, host, count, "min"), by_group(parts.end, host, count, "max")
    rows = []
    for parameter in parameters_of(Scope.EXCRETA):
        own = hosts[applies(parameter, data)[hosts]]
        values = found[parameter.quantity].take(own)
        rows.append(ParameterRows.listing(parameter, own, values, start=start[own], end=end[own]))
    return rows, Trace(recovery=Recovery(host, parts.profile, parts.amount, factor))
