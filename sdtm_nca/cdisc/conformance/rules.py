"""Every rule, with its severity and the way out. A member's name is its code."""

from enum import Enum, unique

from sdtm_nca.messages import Severity

_ERROR, _WARNING = Severity.ERROR, Severity.WARNING


@unique
class Rule(Enum):
    # Structure
    DATASET_EMPTY = _WARNING, "Leave a dataset without records out of the submission."
    DATASET_NAME = _ERROR, "Give the dataset in the file the name of the file."
    DATASET_LABEL = _WARNING, "Give the dataset the standard's label."
    REQUIRED_VARIABLE_MISSING = _ERROR, "Add the variable."
    EXPECTED_VARIABLE_MISSING = _WARNING, "Add the variable, even if it stays empty."
    VARIABLE_MISNAMED = _ERROR, "Rename the variable."
    VARIABLE_UNKNOWN = _WARNING, "Unless the model allows it in this dataset, move it to SUPPPP."
    VARIABLE_ORDER = _WARNING, "Put the variables in the standard's order."
    VARIABLE_TYPE = _ERROR, "Store the variable in the standard's type."
    VARIABLE_LABEL = (
        _WARNING,
        "Give each variable the guide's label, or state the guide that the file follows.",
    )
    REQUIRED_VALUE_MISSING = _ERROR, "Fill the value in where it comes from."
    DOMAIN_VALUE = _ERROR, "Write the code of the domain."
    SUBJECT_OR_POOL = _ERROR, "Fill in either USUBJID or POOLID."
    QUALIFIER_NAME_TAKEN = _WARNING, "Give the qualifier another name, or make it a variable of PP."
    ROLE_DIFFERS = _WARNING, "In define.xml, give each variable the Role that the guide gives it."

    # Transport files
    TRANSPORT_VERSION = _ERROR, "Write the file as version 5."
    NAME_INVALID = _ERROR, "Use at most 8 ASCII letters, digits and underscores, and no digit first."
    LABEL_INVALID = _ERROR, "Use at most 40 ASCII characters."
    TEXT_TOO_LONG = _ERROR, "Shorten the text where it comes from."
    TEXT_NOT_ASCII = _ERROR, "Spell the text in ASCII where it comes from."
    NUMBER_OUT_OF_RANGE = _ERROR, "Check the data and the units that give this value."
    VARIABLE_TOO_WIDE = _WARNING, "Make each character variable as long as its longest value."

    # Terminology and units
    TERM_NOT_ALLOWED = _ERROR, "Use a term of the codelist, which cannot be extended."
    TERM_NOT_LISTED = _WARNING, "Use a listed term if there is one, or explain the extension to the reviewer."
    CODE_AND_NAME_DIFFER = _ERROR, "Give each parameter's code the one name that belongs to it."
    UNIT_WRONG_KIND = _ERROR, "Correct the unit, and check the value."
    UNIT_MISSING = _WARNING, "State the units in PC and EX, or under [units] in the plan."
    UNIT_INCONSISTENT = _WARNING, "Convert the results to one standard unit."

    # Results, keys and times
    RESULTS_DIFFER = _ERROR, "Make PPSTRESC the result as text, and PPSTRESN the same as a number."
    RESULT_TOO_PRECISE = _WARNING, "Round PPSTRESC and PPSTRESN alike, or write PPSTRESC with an exponent."
    RESULT_NOT_DONE = _ERROR, "Remove either the result or the status."
    RESULT_MISSING = _ERROR, "Give the result, or set PPSTAT to NOT DONE with a reason."
    REASON_WITHOUT_STATUS = _ERROR, "Set PPSTAT to NOT DONE, or remove the reason."
    REASON_MISSING = _WARNING, "Say in PPREASND why there is no result."
    DUPLICATE_SEQUENCE = _ERROR, "Number the records of each subject or pool without repeats."
    DUPLICATE_RECORD = _ERROR, "Remove the repeats, or add the variable that tells them apart."
    NATURAL_KEY_REPEATED = _WARNING, "Give each dose of a subject or pool a PPTPTREF of its own."
    REFERENCE_UNNAMED = _WARNING, "Name the dose in PPTPTREF."
    REFERENCE_UNUSED = _WARNING, "Add PPRFTDTC, the date and time of that dose."
    DATETIME_INVALID = _ERROR, "Write it as 2024-03-01T08:05, or as much of that as is known."
    DURATION_INVALID = _ERROR, "Write it as PT12H or -PT30M."
    INTERVAL_MISSING = _ERROR, "Give the planned limits in PPSTINT and PPENINT."
    INTERVAL_REVERSED = _ERROR, "Correct PPSTINT or PPENINT."

    # Links
    SUBJECT_NOT_IN_DM = _ERROR, "Correct USUBJID, or add the subject to DM."
    POOL_NOT_IN_POOLDEF = _ERROR, "Correct POOLID, or add the pool to POOLDEF."
    POOLDEF_ABSENT = _WARNING, "Submit the POOLDEF that defines the pools, and give it to the check."
    LINK_UNRESOLVED = _ERROR, "Correct the link, or restore the record that it points at."
    RELATION_OF_ONE = _WARNING, "Add the related record, or remove this one."
    ADPP_DIFFERS = _WARNING, "Make ADPP again from this PP, or document how AVAL is derived."
    NOT_CHECKED = Severity.ASSUMPTION, "To check these too, give the study's datasets as well."

    # ADaM
    PARAM_NOT_ONE_TO_ONE = _ERROR, "Give each PARAM a PARAMCD and a PARAMN of its own."
    PARAM_AMBIGUOUS = (
        _ERROR,
        "Say the analyte, specimen, interval and unit in PARAM, with a PARAMCD for each.",
    )
    PARAM_IN_SEVERAL_CATEGORIES = (
        _ERROR,
        "Make a parameter for each category: PARCATy only groups parameters.",
    )
    TREATMENT_MISSING = _ERROR, "Add TRTP or TRTA."
    PERIOD_MISSING = _WARNING, "Add APERIOD."
    TREATMENT_NOT_OF_PERIOD = _WARNING, "Put the period's treatment in TRTP, and the sequence in TRTSEQP."
    DOSE_END_MISSING = _WARNING, "Add PCRFEDT, PCRFETM and PCRFEDTM."

    # Sense
    NEGATIVE_VALUE = _ERROR, "Check the terminal fit and the samples. Report what has no value as NOT DONE."
    VALUE_OUT_OF_RANGE = _ERROR, "Check how the parameter was calculated."
    AUC_INFINITY_UNDER_LAST = _ERROR, "Check the terminal fit, and that both areas come from one method."
    PARTIAL_AREA_OVER_INFINITY = _ERROR, "Check how the area was continued past the last measurable sample."
    VALUES_OUT_OF_ORDER = _WARNING, "Check that both values come from the same samples."
    HALF_LIFE_DISAGREES = _ERROR, "Check that both come from one fit, and check their units."
    PARAMETER_AGAINST_ROUTE = _WARNING, "Check the route, and use the parameter's form for that route."

    @property
    def code(self) -> str:
        return self.name.lower().replace("_", "-")

    @property
    def severity(self) -> Severity:
        return self.value[0]

    @property
    def remedy(self) -> str:
        return self.value[1]
