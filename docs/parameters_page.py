"""Makes docs/parameters.md from the mappings. Usage: python -m docs.parameters_page"""

from pathlib import Path

from sdtm_nca.terms import ROUTES, Regimen, parameters

PAGE = Path(__file__).with_name("parameters.md")
OPENING = """\
# Parameters

These are all the parameters that sdtm-nca computes. [Methods](methods.md) and
[the page on parameters across profiles](across-profiles.md) give their formulas.

`parameters.csv` has every parameter that applies to a profile. The last column says when PP has it too. To
request others, name them in [the plan](plan.md#what-is-reported) under `parameters` or `extra_parameters`. A
parameter for which CDISC has no code is never in PP. Clearances and volumes are only for the compound that
was given, in plasma, serum or blood.

A dose is `single`, the `first` of repeated doses, a later `repeated` one, or at `steady` state; see
[Regimens](designs.md#regimens).

<!-- Made by python -m docs.parameters_page. -->

| Code | Name | Kind | Routes | Doses | In PP |
|---|---|---|---|---|---|
"""


def doses(regimens):
    return "any" if len(regimens) == len(Regimen) else ", ".join(each.name.lower() for each in regimens)


def in_pp(parameter):
    if not parameter.nci_code:
        return "never"
    reported = [each for each in parameter.regimens if each in parameter.reported_for]
    if not reported:
        return "on request"
    return "yes" if len(reported) == len(parameter.regimens) else doses(reported)


def row(parameter):
    routes = "any" if len(parameter.routes) == len(ROUTES) else ", ".join(ROUTES[n] for n in parameter.routes)
    kind = ", ".join(sorted(scope.replace("-", " ") for scope in parameter.scopes))
    cells = [f"`{parameter.code}`", parameter.name, kind, routes, doses(parameter.regimens), in_pp(parameter)]
    return f"| {' | '.join(cells)} |\n"


def page():
    return OPENING + "".join(row(each) for each in parameters().values() if each.regimens)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
