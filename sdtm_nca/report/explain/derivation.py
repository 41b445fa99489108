"""Puts the workings of one profile in order: each value after those that it needs, and none twice."""

from collections.abc import Iterable

import numpy as np

from sdtm_nca.estimates import listed_parameters
from sdtm_nca.nca import Ints
from sdtm_nca.report.explain.areas import interval_working
from sdtm_nca.report.explain.baselines import uncorrected_working
from sdtm_nca.report.explain.binding import unbound_renal_working, unbound_working
from sdtm_nca.report.explain.excretion import collection_working, recovery_working, renal_working
from sdtm_nca.report.explain.formulas import forms_of, formula_of, quantity_working
from sdtm_nca.report.explain.layout import Working, equation, indented, number, prose
from sdtm_nca.report.explain.ratios import bioavailability_working, ratio_working
from sdtm_nca.report.explain.reporting import reported_lines
from sdtm_nca.report.explain.standard_errors import standard_error_working
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.report.run import Run
from sdtm_nca.rows import known
from sdtm_nca.terms import Parameter, Scope, parameters

_OF_CURVE = {Scope.CURVE, Scope.URINE, Scope.THRESHOLD}


class Derivation:
    """`rows` are those of the parameters that were asked for; only they are followed into PP."""

    def __init__(self, run: Run, traced: Traced, rows: Ints, quantities: Iterable[str]) -> None:
        self._run, self._traced, self._conversion = run, traced, run.estimates.conversion
        self._rows, self._is_analysed = run.estimates.rows, not traced.own.not_done[0]
        self._row_of = {self._parameter(row).quantity: row for row in rows if self._is_of_curve(row)}
        self._seen: set[str] = set()
        self.lines: list[str] = []
        self.elsewhere: dict[int, list[str]] = {}
        for quantity in quantities if self._is_analysed else ():
            self._add_quantity(quantity)
        for row in rows:
            if not self._is_analysed:
                self._add_row(row, Working([]))
            elif self._is_of_curve(row):
                self._add_quantity(self._parameter(row).quantity)
            else:
                self._add_row(row, self._working(row))

    def _parameter(self, row: int) -> Parameter:
        return listed_parameters()[int(self._rows.parameter[row])]

    def _is_of_curve(self, row: int) -> bool:
        parameter = self._parameter(row)
        return parameter.scopes <= _OF_CURVE and parameter.quantity != "renal_clearance"

    def _add_quantity(self, quantity: str) -> None:
        if quantity in self._seen:
            return
        self._seen.add(quantity)
        working = quantity_working(self._traced, quantity)
        if quantity in self._row_of:
            self._add_row(self._row_of[quantity], working)
        else:
            symbol, reason = self._traced.symbol(quantity), self._traced.reason(quantity)
            name = parameters()[symbol].name if symbol in parameters() else ""
            self._add(f"{symbol}  {name}".strip(), working, prose(f"NOT DONE: {reason}." if reason else ""))

    def _add_row(self, row: int, working: Working) -> None:
        parameter, start, end = self._parameter(row), self._rows.start[row], self._rows.end[row]
        limits = "" if np.isnan(start) else f", {number(start)} to {number(end)} h"
        ending = reported_lines(self._run, self._traced, self._conversion, row)
        self._add(f"{parameter.code}  {parameter.name}{limits}", working, ending)

    def _add(self, heading: str, working: Working, ending: Iterable[str]) -> None:
        for quantity in working.needs:
            self._add_quantity(quantity)
        for profile, quantities in working.elsewhere.items():
            self.elsewhere.setdefault(profile, []).extend(quantities)
        self.lines += ["", heading, *indented([*working.lines, *ending])]

    def _working(self, row: int) -> Working:
        """Of a parameter that takes more than the one curve."""
        traced, trace, rows = self._traced, self._run.estimates.trace, self._rows
        parameter, value = self._parameter(row), self._conversion.before[row]
        (scope,) = parameter.scopes
        # The rows of a parameter are in the order of its intervals.
        position = int(
            ((rows.profile == traced.profile) & (rows.parameter == rows.parameter[row]))[:row].sum()
        )
        if scope is Scope.INTERVAL:
            return self._partial_area(parameter, position, value)
        if scope is Scope.UNCORRECTED and trace.uncorrected:
            return uncorrected_working(traced, parameter, trace.uncorrected, position, value)
        if scope is Scope.UNBOUND and trace.binding:
            return unbound_working(traced, parameter, trace.binding, value)
        if scope in trace.divisors:
            return ratio_working(traced, parameter, trace.divisors[scope], value)
        if scope is Scope.SPARSE and trace.covariances:
            return standard_error_working(traced, parameter, trace.covariances, value)
        if scope in (Scope.ABSOLUTE, Scope.RELATIVE) and trace.reference:
            return bioavailability_working(traced, parameter.code, trace.reference, value)
        if np.isnan(value):
            return Working([])
        if scope is Scope.EXCRETA and trace.recovery:
            return recovery_working(traced, parameter, trace.recovery, value)
        if scope is Scope.UNBOUND_URINE and trace.binding and trace.renal:
            return unbound_renal_working(traced, parameter.code, trace.binding, trace.renal, value)
        if scope is Scope.URINE and trace.renal:
            return renal_working(traced, trace.renal, parameter.code, value)
        return collection_working(traced, parameter, position, value)

    def _partial_area(self, parameter: Parameter, position: int, value: float) -> Working:
        traced, intervals = self._traced, self._traced.problem.partial_areas
        area = [n for n, each in enumerate(intervals) if known(each.start)[0]][position]
        is_new = (key := f"partial area {area}") not in self._seen
        self._seen.add(key)
        working = interval_working(traced, area, "AUCINT") if is_new else Working([])
        if parameter.quantity == "auc_interval" or np.isnan(value):
            return working
        own = {
            "auc_interval": traced.done.partial_areas[area]["auc_interval"].value[0],
            "start": intervals[area].start[0],
            "end": intervals[area].end[0],
        }
        forms = forms_of(traced, formula_of(traced, parameter.quantity), own)
        return Working([*working.lines, *equation(parameter.code, *forms, result=value)], working.needs)
