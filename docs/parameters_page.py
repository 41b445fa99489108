"""Makes docs/parameters.md from the mappings. Usage: python -m docs.parameters_page"""

from pathlib import Path

from sdtm_nca.terms import ROUTES, Regimen, Scope, parameters

PAGE = Path(__file__).with_name("parameters.md")
OPENING = """\
# Parameters

These are all the parameters that sdtm-nca computes. [Methods](methods.md) and
[the page on parameters across profiles](across-profiles.md) give their formulas.

A profile has a parameter only if its route and its dose are among those listed. A dose is `single`, the
`first` of repeated doses, a later `repeated` one, or at `steady` state; see
[Regimens](designs.md#regimens). Clearances and volumes are only for the compound that was given, in plasma,
serum or blood.

"Kind" says what the parameter is worked out from. `curve` is one concentration curve, `interval` a partial
area, and `threshold` the plan's [threshold](methods.md#above-a-threshold). The other kinds need more than
one curve, such as collections of urine or a second profile.

`parameters.csv` has every parameter that applies to a profile. The last column says when PP has it too. To
request others, name them in [the plan](plan.md#what-is-reported) under `parameters` or `extra_parameters`.
An asterisk marks a code that extends CDISC's list in PP; `check` reports it as `term-not-listed`. The codes
that are never in PP are not in CDISC's list either.

<!-- Made by python -m docs.parameters_page. -->

| Code | Name | Kind | Routes | Doses | In PP |
|---|---|---|---|---|---|
"""


def doses(regimens):
    return "any" if len(regimens) == len(Regimen) else ", ".join(each.name.lower() for each in regimens)


def in_pp(parameter):
    if not parameter.can_be_in_pp:
        return "never"
    if Scope.SPECIMEN in parameter.scopes:
        return "on request, or with `reference_specimen`"
    reported = [each for each in parameter.regimens if each in parameter.reported_for]
    if not reported:
        return "on request"
    return "yes" if len(reported) == len(parameter.regimens) else doses(reported)


def row(parameter):
    routes = "any" if len(parameter.routes) == len(ROUTES) else ", ".join(ROUTES[n] for n in parameter.routes)
    kind = ", ".join(sorted(scope.replace("-", " ") for scope in parameter.scopes))
    extends = "\\*" if parameter.can_be_in_pp and not parameter.nci_code else ""
    code = f"`{parameter.code}`{extends}"
    cells = [code, parameter.name, kind, routes, doses(parameter.regimens), in_pp(parameter)]
    return f"| {' | '.join(cells)} |\n"


def page():
    return OPENING + "".join(row(each) for each in parameters().values() if each.regimens)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
