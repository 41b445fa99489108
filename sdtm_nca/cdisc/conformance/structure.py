"""The variables of a dataset: which are there, their order, types and labels, and the required values."""

from difflib import get_close_matches
from itertools import pairwise

from sdtm_nca.cdisc.conformance.reviewed import Reviewed
from sdtm_nca.cdisc.conformance.rules import Rule
from sdtm_nca.formats import Define, Description, quoted
from sdtm_nca.terms import Core, Standard, variables_in_any_guide

# ADaM's other required variables must be there, but may be empty.
_NEVER_EMPTY_IN_ADAM = ("STUDYID", "USUBJID", "PARAMCD", "PARAM")
_DOMAIN_VARIABLES = {"PP": "DOMAIN", "SUPPPP": "RDOMAIN"}


def check_structure(dataset: Reviewed) -> None:
    if not len(dataset):
        dataset.note(Rule.DATASET_EMPTY, "The dataset has no records.")
    _presence(dataset)
    if dataset.standard is not Standard.ADAM:  # which fixes no order
        _order(dataset)
    if dataset.description is not None:
        _dataset_header(dataset, dataset.description)
        _types_and_labels(dataset, dataset.description)
    _required_values(dataset)
    if variable := _DOMAIN_VARIABLES.get(dataset.name):
        wrong = dataset.where(variable, lambda value: value not in ("", "PP"))
        dataset.flag_values(Rule.DOMAIN_VALUE, variable, wrong, "is not PP")
        _subject_or_pool(dataset)
    taken = dataset.where("QNAM", variables_in_any_guide("PP").__contains__)
    dataset.flag_values(Rule.QUALIFIER_NAME_TAKEN, "QNAM", taken, "is the name of a variable (CORE-000783)")


def check_roles(dataset: Reviewed, define: Define) -> None:
    """Of the variables that the document describes, and that have a role in the guide."""
    wanted = {name: variable.role for name, variable in dataset.definition.variables.items() if variable.role}
    stated = define.roles.get(dataset.name, {})
    if wrong := [name for name, role in stated.items() if role != wanted.get(name, role)]:
        name, *others = wrong
        role = f"the Role {quoted(stated[name])}" if stated[name] else "no Role"
        also = f" The roles of {', '.join(others)} differ too." if others else ""
        text = f"In {define.source}, {name} has {role}, and {dataset.guide} gives it {quoted(wanted[name])}"
        dataset.note(Rule.ROLE_DIFFERS, f"{text} (CORE-001081, CORE-000494).{also}")


def _presence(dataset: Reviewed) -> None:
    variables = dataset.definition.variables
    absent = {name: v.core for name, v in variables.items() if not dataset.has(name)}
    absent = {name: core for name, core in absent.items() if not core.is_optional}
    unknown = []
    for name in dataset.stored:
        if name in variables or dataset.standard is Standard.ADAM:  # which is open to more variables
            continue
        if meant := get_close_matches(name, absent, n=1, cutoff=0.9):
            dataset.note(Rule.VARIABLE_MISNAMED, f"{name} is not in the standard, and {meant[0]} is absent.")
            del absent[meant[0]]
        else:
            unknown.append(name)
    if unknown:
        dataset.note(
            Rule.VARIABLE_UNKNOWN, f"Not among the variables of {dataset.guide}: {', '.join(unknown)}."
        )
    for core, rule in (
        (Core.REQUIRED, Rule.REQUIRED_VARIABLE_MISSING),
        (Core.EXPECTED, Rule.EXPECTED_VARIABLE_MISSING),
    ):
        if names := [name for name in absent if absent[name] is core]:
            dataset.note(rule, f"{core.name.capitalize()} and absent: {', '.join(names)}.")


def _order(dataset: Reviewed) -> None:
    position = {name: number for number, name in enumerate(dataset.definition.variables)}
    for earlier, later in pairwise(name for name in dataset.stored if name in position):
        if position[earlier] > position[later]:
            dataset.note(Rule.VARIABLE_ORDER, f"{earlier} stands before {later}, and belongs after it.")
            return


def _dataset_header(dataset: Reviewed, description: Description) -> None:
    if description.name and description.name.upper() != dataset.name:
        dataset.note(Rule.DATASET_NAME, f"The dataset is named {quoted(description.name)}.")
    label = dataset.definition.label
    # The label of an ADaM dataset is its maker's choice.
    is_free = dataset.standard is Standard.ADAM and description.label
    if description.label != label and not is_free:
        text = f"The dataset's label is {quoted(description.label)}, not {quoted(label)}."
        dataset.note(Rule.DATASET_LABEL, text)


def _types_and_labels(dataset: Reviewed, description: Description) -> None:
    mislabelled = []
    for name, declared in description.variables.items():
        if (variable := dataset.definition.variables.get(name)) is None:
            continue
        if declared.is_numeric != variable.is_numeric:
            types = ("numeric", "character") if declared.is_numeric else ("character", "numeric")
            dataset.note(Rule.VARIABLE_TYPE, f"{name} is {types[0]}, and must be {types[1]}.")
        if declared.label != variable.label:
            mislabelled.append((name, quoted(declared.label), quoted(variable.label)))
    if mislabelled:
        (name, label, wanted), *others = mislabelled
        also = f" The labels of {', '.join(other[0] for other in others)} differ too." if others else ""
        dataset.note(
            Rule.VARIABLE_LABEL, f"The label of {name} is {label}, and in {dataset.guide} {wanted}.{also}"
        )


def _required_values(dataset: Reviewed) -> None:
    for name, variable in dataset.definition.variables.items():
        may_be_empty = dataset.standard is Standard.ADAM and name not in _NEVER_EMPTY_IN_ADAM
        if variable.core is not Core.REQUIRED or may_be_empty or not dataset.has(name):
            continue
        empty = ~dataset.filled(name)
        if name == "USUBJID" and dataset.standard is Standard.ADAM:  # which takes SEND's pools as they are
            empty &= ~dataset.filled("POOLID")
        dataset.flag(Rule.REQUIRED_VALUE_MISSING, empty, f"{name} is empty.")


def _subject_or_pool(dataset: Reviewed) -> None:
    subject, pool = dataset.filled("USUBJID"), dataset.filled("POOLID")
    dataset.flag(Rule.SUBJECT_OR_POOL, subject & pool, "The record has both a subject and a pool.")
    if dataset.standard is Standard.SEND:  # in SDTM the subject is a required value
        dataset.flag(Rule.SUBJECT_OR_POOL, ~subject & ~pool, "The record has neither a subject nor a pool.")
