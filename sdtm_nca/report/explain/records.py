"""What the EX and PC records of a profile say, what was taken from them, and what the run said of them."""

from collections.abc import Iterator

import numpy as np

from sdtm_nca.estimates import NOT_SHOWN
from sdtm_nca.nca import Ints, Route
from sdtm_nca.report.explain.layout import equation, filled, indented, number, prose, table
from sdtm_nca.report.explain.traced import Traced
from sdtm_nca.report.run import Run
from sdtm_nca.rows import Array, first_number, first_text, known, only
from sdtm_nca.study import LINK_RULES, REGIMEN_RULES, REPAIRS, TABLE, Domain, Note, SampleRows, domain_of
from sdtm_nca.terms import ROUTES, Regimen

_DOSE_VARIABLES = {
    "EX": "EXSEQ EXTRT EXDOSE EXDOSTXT EXDOSU EXROUTE EXDOSFRQ EXSTDTC EXENDTC EXDUR EXSTDY EXENDY",
    "ADNCA": "DOSETRT DOSEA DOSEU ROUTE EXROUTE ADOSEDUR DOSEDURU TRTRINT TRTRINTU PCRFTDTC PCRFTDTM",
}
_SAMPLE_VARIABLES = {
    "PC": "PCTPT|PCELTM|PCTPTNUM PCDTC PCENDTC PCSTRESC|PCSTRESN|PCORRES PCSTRESU|PCORRESU PCSTAT",
    "ADNCA": "ATPT NRRLT ARRLT NERRLT AERRLT RRLTU AVAL AVALC|PCSTRESC AVALU|PCSTRESU VOLUME VOLUMEU",
}
_REGIMEN_RULES = {rule.name: rule.sentence for rule in REGIMEN_RULES}
_REGIMENS = {
    Regimen.SINGLE: "a single dose",
    Regimen.FIRST: "the first of repeated doses",
    Regimen.REPEATED: "a repeated dose, not at steady state",
    Regimen.STEADY: "at steady state",
}


def _as_recorded(records: Domain, variables: str) -> dict[str, Array]:
    """Of the variables `A|B`, B is shown only if some record has it and lacks A."""
    columns = {}
    for choices in variables.split():
        lacking = np.ones(len(records), dtype=bool)
        for name in filter(records.has, choices.split("|")):
            values = records.frame[name].to_numpy()
            present = known(values) if values.dtype.kind == "f" else values != ""
            if (present & lacking).any():
                columns[name], lacking = values, lacking & ~present
    return columns


def _names(domain: Domain, records: Ints) -> list[str]:
    """--SEQ, or else the position in its file, from 1."""
    position = domain.places_in_file(records)
    stated = domain.take(records).text(domain.sequence_variable)
    return [name or f"#{place}" for name, place in zip(stated, position, strict=True)]


def _dose_records(run: Run, traced: Traced) -> tuple[Domain, Ints]:
    """The record of the dose, then the subject's others of that day, which may have been added to it."""
    source, record = traced.estimates.data.source, traced.estimates.data.doses.record[traced.own.dose_row]
    if source.name == "ADNCA":
        return source, record
    ex = domain_of(run.study, "ex")
    owner, start = ex.text("USUBJID", "POOLID"), ex.text("EXSTDTC")
    day, others = start[record[0]][:10], np.flatnonzero(owner == owner[record[0]])
    same_day = [n for n in others if day and n != record[0] and start[n][:10] == day]
    return ex, np.array([record[0], *same_day])


def _design_sentences(traced: Traced) -> list[str]:
    doses, row, rule = traced.estimates.data.doses, traced.own.dose_row[0], traced.own.regimen_from[0]
    rule = doses.regimen_from[row] if rule == NOT_SHOWN else rule
    facts = ("start", "treatment", "period", "amount", "route", "duration", "tau")
    edited = [fact for fact in facts if getattr(doses, f"{fact}_from")[row] == TABLE]
    sequence = f" of the sequence {doses.sequence[row]}" if doses.sequence[row] else ""
    return [
        f"Its treatment is {doses.treatment[row]}, in period {doses.period[row]:g}{sequence}.",
        f"The regimen is by the rule {rule}: {_REGIMEN_RULES[rule]}"
        if rule in _REGIMEN_RULES
        else f"The {rule.replace('-', ' ')} states the regimen.",
        f"The plan's dose table gives the {' and the '.join(edited)}." if edited else "",
    ]


def _rule_lines(samples: SampleRows, sequence: list[str]) -> Iterator[str]:
    """The rule that gave each sample its dose, and each repair of it."""
    own = [names.split("; ") for names in samples.repairs]
    for done, rules, applied in (
        ("Linked", LINK_RULES, [[name] for name in samples.linked_by]),
        ("Repaired", REPAIRS, own),
    ):
        for rule in rules:
            if which := [name for name, its in zip(sequence, applied, strict=True) if rule.name in its]:
                whose = "every sample" if len(which) == len(sequence) else f"PCSEQ {', '.join(which)}"
                yield from prose(f"{done} by the rule {rule.name} ({whose}): {rule.sentence}")


def dose_lines(run: Run, traced: Traced) -> Iterator[str]:
    own, (domain, records) = traced.own, _dose_records(run, traced)
    shown = domain.take(records)
    whose = ["USUBJID"] if own.sparse[0] else []
    columns = _as_recorded(shown, " ".join([*whose, _DOSE_VARIABLES[domain.name]]))
    also = ["", *["also on that day"] * (len(records) - 1)]
    yield from table(
        {"File": shown.sources, domain.sequence_variable: _names(domain, records), **columns, "": also}
    )
    amount = (
        f"{number(own.dose[0])} {own.dose_unit[0]}".strip() if known(own.dose)[0] else "an unknown amount"
    )
    route = ROUTES[own.route[0]]
    if own.route[0] == Route.INFUSION:
        route += f" of {number(own.duration[0])} h" if known(own.duration)[0] else " of unknown length"
    stamp = f" on {own.stamp[0]}" if own.stamp[0] else ""
    interval = f", with an interval of {number(own.tau[0])} h" if known(own.tau)[0] else ""
    settings = traced.estimates.data.analytes[own.analyte[0]].settings
    yield ""
    yield from prose(
        f"Taken as {amount}{stamp}: {route}, {_REGIMENS[Regimen(own.regimen[0])]}{interval}.",
        *_design_sentences(traced),
        "The amount is the mean of the pool's members; the record is that of one." if own.sparse[0] else "",
        "The plan gives the amount." if settings.dose_amount else "",
        "The body forms this analyte, so its curve starts as an extravascular one does."
        if traced.estimates.curves.formed[traced.profile]
        else "",
        f"The plan overrides this profile: {own.judgement[0]}" if own.judgement[0] else "",
    )
    if settings.dose_fraction and known(own.dose)[0]:
        numbers = filled("{} * {}", own.dose[0], settings.dose_fraction)
        yield from equation("Dose", "amount * dose_fraction", numbers, result=traced.value("dose"))


def sample_lines(traced: Traced) -> Iterator[str]:
    data, samples = traced.estimates.data, traced.samples
    records, sequence = data.source.take(samples.record), _names(data.source, samples.record)
    whose = {"USUBJID": data.subjects.usubjid[samples.subject]} if traced.own.sparse[0] else {}
    yield f"As recorded in {', '.join(dict.fromkeys(records.sources))}:"
    yield from table(whose | {"PCSEQ": sequence} | _as_recorded(records, _SAMPLE_VARIABLES[data.source.name]))
    if len(measured := samples.volume_record[known(samples.volume_record)].astype(np.intp)):
        volumes = _as_recorded(data.source.take(measured), f"PCTESTCD {_SAMPLE_VARIABLES['PC']}")
        yield from ["", "The volumes:", *table({"PCSEQ": _names(data.source, measured)} | volumes)]

    limit = np.where(samples.blq, "BLQ", np.where(samples.above, "above the limit", ""))
    notes = zip(
        np.where(samples.excluded == "", "", "left out: " + samples.excluded),
        np.where(samples.copied, "trough shared with the neighbouring dose", ""),
        np.where(samples.averaged, "mean of duplicates", ""),
        np.where(samples.predose, "predose", ""),
        strict=True,
    )
    unit = traced.own.conc_unit[0]
    yield from ["", f"As read, in hours from the dose{f' and {unit}' if unit else ''}:"]
    yield from table(
        whose
        | {
            "PCSEQ": sequence,
            "Planned": samples.nominal,
            "Planned end": samples.nominal_end,
            "By the clock": first_number(samples.actual, samples.actual_as_read),
            "Time": samples.time,
            "End": samples.end,
            "Kind": np.where(
                known(samples.time), np.where(samples.why_nominal == "", "actual", "nominal"), ""
            ),
            "Weight (kg)" if traced.own.weighed[0] else "Volume (L)": samples.volume,
            "Conc": first_text(limit, np.array([number(conc) for conc in samples.conc], dtype=object)),
            "LLOQ": only(samples.blq, samples.lloq),
            "Note": ["; ".join(filter(None, each)) for each in notes],
        }
    )
    yield from _rule_lines(samples, sequence)
    for why in filter(None, dict.fromkeys(samples.why_nominal)):
        which = [name for name, its in zip(sequence, samples.why_nominal, strict=True) if its == why]
        where = "throughout" if len(which) == len(sequence) else f"for PCSEQ {', '.join(which)}"
        yield from prose(f"The nominal time is used {where}, because {why}.")


def message_lines(run: Run, traced: Traced) -> Iterator[str]:
    source, samples = traced.estimates.data.source, traced.samples
    doses, given = _dose_records(run, traced)
    volumes = samples.volume_record[known(samples.volume_record)].astype(np.intp)
    for note in run.messages:
        if not isinstance(note, Note) or note.domain not in (source.name, doses.name):
            continue
        # A note on a profile names that profile's first record, which may be a trough that this one shares.
        of_profile = note.noun == "profile"
        domain, ours = source, np.concatenate([samples.record[~(samples.copied & of_profile)], volumes])
        if note.domain != source.name:
            domain, ours = doses, given
        if len(found := np.intersect1d(ours, note.records)):
            names = f"{domain.sequence_variable} {', '.join(_names(domain, found))}"
            yield from prose(f"{note.severity}  {note.code}  {'this profile' if of_profile else names}")
            yield from indented(prose(f"Said of {note.place}:", note.text))
