"""Finds the profiles and parameters that were asked for, or says what there is instead."""

from collections.abc import Iterable, Mapping

import numpy as np

from sdtm_nca.estimates import Estimates, listed_codes
from sdtm_nca.messages import InputError, counted
from sdtm_nca.nca import Ints
from sdtm_nca.plan import nearest
from sdtm_nca.rows import Texts
from sdtm_nca.study import NcaData, examples, goes_by, narrowed, profile_names


def chosen_profiles(data: NcaData, subject: str, narrowing: Mapping[str, str]) -> Ints:
    """The names are those of an override. An animal stands for the pools that it is in."""
    names, members = profile_names(data), data.subjects.take(data.samples.subject)
    chosen = goes_by(names["subject"], subject) | data.any_sample(
        goes_by([members.name, members.subjid], subject)
    )
    if not subject or not chosen.any():
        raise _no_subject(data, subject, [*names["subject"][0], *members.name])

    def refusal(key: str, wanted: str, present: Texts) -> InputError:
        text = f'The subject has no profile with {key} "{wanted}".'
        return InputError("explain-no-match", f"--{key}", text, _way_out(wanted, present))

    return np.flatnonzero(narrowed(chosen, names, {key: [name] for key, name in narrowing.items()}, refusal))


def _no_subject(data: NcaData, subject: str, present: list[str]) -> InputError:
    known = data.subjects.name[goes_by([data.subjects.name, data.subjects.subjid], subject)]
    reasons = data.left_out[np.isin(data.source.text("USUBJID", "POOLID"), known)]
    if subject and (
        why := [f"{counted(int((reasons == r).sum()), 'record')} {r}" for r in sorted(set(reasons) - {""})]
    ):
        text = f'The subject "{subject}" has no profile. Left out {"; ".join(why)}.'
        return InputError(
            "explain-no-profile", "--subject", text, "If that is wrong, check its records in EX and PC."
        )
    ending = [name for name in present if subject and name.casefold().endswith(subject.casefold())]
    text = f'The results have no subject or pool "{subject}".'
    return InputError("explain-no-match", "--subject", text, _way_out(subject, ending or present))


def chosen_rows(estimates: Estimates, profiles: Ints, code: str | None) -> Ints:
    """Those of one parameter, or else those in PP."""
    rows = estimates.rows
    ours: Ints = np.flatnonzero(np.isin(rows.profile, profiles))
    if code is None:
        return ours[np.flatnonzero(rows.in_pp[ours])]
    codes = rows.take(ours).code
    if len(found := np.flatnonzero(codes == code.strip().upper())):
        return ours[found]
    if code.strip().upper() in listed_codes():
        text = f"{code.upper()} does not apply to the specimen, route or regimen of these profiles."
        remedy = f"They have {', '.join(dict.fromkeys(codes))}."
    else:
        text, remedy = f'No parameter has the code "{code}".', _way_out(code.upper(), codes)
    raise InputError("explain-no-match", "--parameter", text, remedy)


def _way_out(wanted: str, present: Iterable[str]) -> str:
    names = list(dict.fromkeys(present))
    guess = nearest(wanted, names) if len(names) > 8 else None
    return f'Did you mean "{guess}"?' if guess else f"Use one of {examples(names, 8)}."
