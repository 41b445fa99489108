"""Chooses the guide that the tabulation datasets follow: as the plan or the study states, or by default."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sdtm_nca.formats import quoted
from sdtm_nca.messages import Message, Severity
from sdtm_nca.plan import Plan
from sdtm_nca.study import Statement, Study, domain_of, statements_in
from sdtm_nca.terms import DEFAULT_GUIDES, Guide, Standard, guide_named, nearest_guide, stated_version

_ONLY_IN_SEND = {
    "dm": ("SETCD", "SPECIES"),
    "pc": ("PCNOMDY", "POOLID"),
    "ex": ("POOLID",),
    "adnca": ("SETCD",),
}
_SETTLE = 'To choose, write guide = "{}" in the plan, or give it to `check` as --guide.'


@dataclass(frozen=True)
class GuideChoice:
    guide: Guide
    source: str = ""  # what states it; empty if nothing does
    messages: tuple[Message, ...] = ()

    def __str__(self) -> str:
        return f"{self.guide}, from {self.source}" if self.source else self.guide


def stated_guide(statements: Sequence[Statement], otherwise: Callable[[], GuideChoice]) -> GuideChoice:
    """The first statement that names a version decides. One that says otherwise gives a warning."""
    read = [(each, nearest_guide(*named)) for each in statements if (named := stated_version(each.guide))]
    if not read:
        choice = otherwise()
        unread = (_unknown(each, choice.guide) for each in statements)
        return GuideChoice(choice.guide, choice.source, (*unread, *choice.messages))
    first, guide = read[0]
    messages = [] if guide_named(first.guide) else [_unknown(first, guide)]
    if other := next(((each, its) for each, its in read if its is not guide), None):
        text = f"This file states {guide}, and {other[0].source} states {other[1]}. Used {guide}."
        remedy = f"Make them agree. {_SETTLE.format(other[1])}"
        messages.append(Message(Severity.WARNING, "guide-conflict", first.source, text, remedy))
    return GuideChoice(guide, first.source, tuple(messages))


def _unknown(statement: Statement, used: Guide) -> Message:
    text = f"The study follows {quoted(statement.guide)}, which is no guide that sdtm-nca has. Used {used}."
    return Message(Severity.WARNING, "guide-unknown", statement.source, text, _SETTLE.format(used))


def guide_of_run(study: Study, plan: Plan, *, has_pools: bool) -> GuideChoice:
    if plan.guide:
        return GuideChoice(plan.guide, "the plan")
    statements = statements_in(domain_of(study, name) for name in ("ts", "define"))
    if plan.standard:  # the study still gives the version, if it is of that standard
        default = GuideChoice(DEFAULT_GUIDES[Standard(plan.standard)])
        return stated_guide(
            [s for s in statements if plan.standard.upper() in s.guide.upper()], lambda: default
        )
    return stated_guide(statements, lambda: _by_the_data(study, has_pools))


def _by_the_data(study: Study, has_pools: bool) -> GuideChoice:
    send = DEFAULT_GUIDES[Standard.SEND]
    if any(domain_of(study, name).has(each) for name, names in _ONLY_IN_SEND.items() for each in names):
        return GuideChoice(send)
    if has_pools:
        text = f"Some parameters are those of pools, which SDTM's PP cannot hold. Used {send}."
        remedy = "For SDTM, set sparse = false in the plan, which analyses each subject alone."
        return GuideChoice(send, "", (Message(Severity.ASSUMPTION, "guide-for-pools", "PP", text, remedy),))
    return GuideChoice(DEFAULT_GUIDES[Standard.SDTM])
