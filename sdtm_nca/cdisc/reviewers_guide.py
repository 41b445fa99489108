"""Text for the reviewer's guide of a submission: the methods, the exclusions, and the findings to expect."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from sdtm_nca._version import __version__
from sdtm_nca.cdisc.conformance import NATURAL_KEY, Rule
from sdtm_nca.cdisc.dataset import Dataset
from sdtm_nca.cdisc.related import QUALIFIER_FOR
from sdtm_nca.cdisc.submission import Submission
from sdtm_nca.messages import Message, Severity, counted
from sdtm_nca.study import left_out
from sdtm_nca.terms import PUBLISHING_SETS, RELEASES, Guide, Standard

_TOPICS = ("samples", "start", "c0", "area", "limits", "fit", "infusion")
_MOST_REASONS = 20
_MOST_NAMES = 5
# Why a variable that ADaMIG-NCA requires can have no value.
_WHY_EMPTY = {
    "PCRFTDT": "the sample has no dose with a recorded date",
    "PCRFTTM": "the time of day of the dose was not recorded, and so PCRFTDTM is empty too",
    "ARRLT": "the time of the sample or of its dose was not recorded, or cannot be right",
    "NRRLT": "the sample has no planned time",
    "AVALU": "the data state no unit of the result",
    "DOSEA": "the sample matches no dose, or the data state no amount",
    "DOSEU": "the sample matches no dose, or the data state no unit of it",
    "AVISIT": "the data state no visit, day or epoch",
}


def reviewers_guide(submission: Submission, written: Sequence[Dataset], findings: Sequence[Message]) -> str:
    """`findings` are those of the datasets that were written. Each paragraph is one line."""
    datasets = {dataset.name: dataset for dataset in written}
    sections = {
        "Pharmacokinetic datasets": _datasets(submission, datasets),
        "Methods": method_paragraphs(submission),
        "Exclusions": _exclusions(submission),
        "Findings that cannot be avoided": _unavoidable(submission.guide, datasets),
        "Findings to resolve or explain before submitting": _others(findings),
    }
    blocks = [
        block
        for heading, paragraphs in sections.items()
        if (lines := [" ".join(each.split()) for each in paragraphs])
        for block in (f"{heading}\n{'-' * len(heading)}", *lines)
    ]
    return "\n\n".join(blocks) + "\n"


def _and(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _datasets(submission: Submission, datasets: Mapping[str, Dataset]) -> Iterator[str]:
    data, standard = submission.estimates.data, submission.guide.standard
    source = "ADNCA" if data.source.name == "ADNCA" else "PC and EX"
    yield (
        f"The pharmacokinetic parameters of {counted(len(data), 'profile')} were derived from {source} by "
        f"non-compartmental analysis with sdtm-nca {__version__}. "
        "define.xml has the method of each parameter."
    )
    for guide in dict.fromkeys(dataset.guide for dataset in datasets.values()):
        names = [name for name, dataset in datasets.items() if dataset.guide is guide]
        also = ", and for ADNCA also ADaMIG-NCA 1.0" if "ADNCA" in names else ""
        yield f"The implementation guide for {_and(names)} is {guide}{also}."
    if datasets:
        yield f"Terms are from CDISC {PUBLISHING_SETS[standard]} terminology {RELEASES[standard]}."
    qualifiers = set(datasets["SUPPPP"].text("QNAM").values) if "SUPPPP" in datasets else set()
    if moved := {variable: name for variable, name in QUALIFIER_FOR.items() if name in qualifiers}:
        yield (
            f"In {submission.guide}, PP lacks {_and(moved)}. The values are in SUPPPP, as "
            f"{_and(moved.values())}."
        )


def method_paragraphs(submission: Submission) -> Iterator[str]:
    methods, profiles = submission.methods, submission.estimates.data.profiles
    of_design = ["pool"] * bool(submission.pools) + ["rates"] * bool(profiles.collected.any())
    yield from methods.of_topics([*_TOPICS, *of_design])
    if criteria := methods.of_topics(["acceptance"]):
        yield "A value that does not meet these criteria is reported, and flagged. " + " ".join(criteria)
    yield methods.closing


def _tally(reasons: Iterable[str]) -> str:
    """The commonest first, each with its count."""
    counts = sorted(Counter(reasons).items(), key=lambda item: (-item[1], item[0]))
    listed = "; ".join(f"{reason.rstrip('.')} ({count:,})" for reason, count in counts[:_MOST_REASONS])
    rest = len(counts) - _MOST_REASONS
    return listed + (f"; and {counted(rest, 'other reason')}" if rest > 0 else "")


def _exclusions(submission: Submission) -> Iterator[str]:
    data, rows = submission.estimates.data, submission.rows
    if outside := left_out(data):
        listed = (f"{counted(records, 'record')} {why}" for why, (records, _) in outside.items())
        yield f"These concentrations are in no profile: {'; '.join(listed)}."
    excluded = data.samples.take(data.samples.excluded != "")
    reasons = [reason for _, reason in set(zip(excluded.record.tolist(), excluded.excluded, strict=True))]
    yield (
        f"Samples left out of their profiles, by reason: {_tally(reasons)}."
        if reasons
        else "No sample was left out of its profile."
    )
    judgement = data.profiles.judgement
    for reason in sorted(set(judgement) - {""}):
        names = list(dict.fromkeys(data.subjects.name[data.profiles.subject[judgement == reason]]))
        shown = (
            names
            if len(names) <= _MOST_NAMES
            else [*names[:_MOST_NAMES], f"{len(names) - _MOST_NAMES:,} more"]
        )
        yield (
            f"The analysis plan overrides {counted(int(np.sum(judgement == reason)), 'profile')} of "
            f"{_and(shown)}, for this reason: {reason.rstrip('.')}."
        )
    if (not_done := rows.reason != "").any():
        yield f"Parameters that are NOT DONE, by reason: {_tally(rows.reason[not_done])}."
    if flagged := int(np.sum(rows.flag != "")):
        unused = int(np.sum((rows.flag != "") & ~submission.summarised))
        yield (
            f"SUPPPP flags {counted(flagged, 'value')} in PPFLAG. The summaries leave out {unused:,} of "
            "them, which lack ANL01FL in ADPP."
        )


def _unavoidable(guide: Guide, datasets: Mapping[str, Dataset]) -> Iterator[str]:
    if pp := datasets.get("PP"):
        yield from _in_pp(guide, pp)
    if (adpp := datasets.get("ADPP")) and "POOLID" in adpp.columns:
        yield (
            "USUBJID is empty in those records of ADPP that belong to a pool, as it is in PP. ADaM has no "
            "pools, so POOLID identifies them, and POOLDEF lists their members."
        )
    if adnca := datasets.get("ADNCA"):
        yield from _empty_in_adnca(adnca)


def _in_pp(guide: Guide, pp: Dataset) -> Iterator[str]:
    if guide.standard is Standard.SDTM:
        pair = (
            "CORE-000165 asks for PPTPTREF wherever there is PPRFTDTC, which the guide expects. CORE-000080 "
            "objects to PPTPTREF without PPELTM, PPTPTNUM or PPTPT, which PP does not have, because a "
            "parameter belongs to a whole profile and to no time point. So one of the two is always reported."
        )
        yield (
            f"CORE-000080: {pair} PP keeps PPTPTREF, which names the dose of each profile."
            if "PPTPTREF" in pp.columns
            else f"CORE-000165: {pair} In {guide}, PP lacks that variable, so SUPPPP names the dose."
        )
    if guide is Guide.SDTMIG_3_2:
        yield (
            'CORE-000398: the label that SDTMIG 3.2 gives PPSTRESC, "Character Result/Finding in Standard '
            'Format", is longer than the 40 characters of a transport file. PP has "Std" for "Standard", as '
            "the later versions do."
        )
    if guide.standard is Standard.SEND:
        frame = pp.frame
        twice = frame.duplicated([name for name in NATURAL_KEY if name in frame], keep=False)
        if twice.any():
            yield (
                f"CORE-000526: {counted(int(twice.sum()), 'record')} of "
                f"{_and(sorted(frame['PPTESTCD'][twice].unique()))} share the rule's key with another. "
                "They are over different intervals, which PPSTINT and PPENINT give and the key leaves out."
            )


def _empty_in_adnca(adnca: Dataset) -> Iterator[str]:
    for name, why in _WHY_EMPTY.items():
        if empty := int(adnca.is_missing(name).sum()):
            yield f"{name} is required in ADNCA, and is empty in {counted(empty, 'record')}, where {why}."


def _others(findings: Sequence[Message]) -> Iterator[str]:
    for finding in findings:
        if finding.severity is not Severity.ASSUMPTION:
            extension = " The codelist is extensible." if finding.code == Rule.TERM_NOT_LISTED.code else ""
            yield f"{finding.place}: {finding.text}{extension}"
