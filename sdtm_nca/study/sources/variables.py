"""The variables that the reader knows in each domain, and those it cannot do without."""

from dataclasses import dataclass

from sdtm_nca.formats import Layout


@dataclass(frozen=True)
class Variables:
    layout: Layout
    needed: dict[str, tuple[str, ...]]  # what is needed, and the variables of which any one gives it


def _variables(
    texts: str, numbers: str = "", datetimes: str = "", results: str = "", **needed: str
) -> Variables:
    number_set, datetime_set, result_set = (
        frozenset(names.split()) for names in (numbers, datetimes, results)
    )
    known = frozenset(f"STUDYID DOMAIN USUBJID {texts}".split()) | number_set | datetime_set | result_set
    return Variables(
        Layout(known=known, numbers=number_set, datetimes=datetime_set, results=result_set),
        {what.replace("_", " "): tuple(names.split()) for what, names in needed.items()},
    )


PERIOD_TREATMENTS = [f"TRT{period:02}A" for period in range(1, 13)]
_PLANNED_TREATMENTS = " ".join(f"{name[:-1]}P" for name in PERIOD_TREATMENTS)
_DEMOGRAPHICS = "SUBJID SITEID AGEU SEX RACE ARMCD ARM ACTARMCD ACTARM TRT01P TRT01A PKFL"

DOMAINS = {
    "pc": _variables(
        "POOLID PCSEQ PCGRPID PCREFID PCTESTCD PCTEST PCCAT PCORRESU PCSTRESU PCSTAT PCREASND PCSPEC "
        "PCEXCLFL PCREASEX VISIT EPOCH PCTPTREF PCNOMLBL",
        numbers="PCSTRESN PCLLOQ PCULOQ PCTPTNUM VISITNUM VISITDY PCDY PCNOMDY",
        datetimes="PCDTC PCENDTC PCRFTDTC",
        results="PCORRES PCSTRESC PCSTRESN PCTPT PCELTM PCEVLINT",
        the_subject="USUBJID POOLID",
        the_analyte="PCTESTCD PCTEST",
        the_result="PCSTRESN PCSTRESC PCORRES",
        the_time_of_a_sample="PCDTC PCELTM PCTPT PCTPTNUM",
    ),
    "ex": _variables(
        "POOLID EXSEQ EXTRT EXDOSU EXDOSFRM EXDOSFRQ EXROUTE EXMETHOD EXOCCUR EXSTAT EXTRTV EXTPT "
        "EXFAST EXCAT VISIT EPOCH APERIOD PERIOD",
        numbers="EXDOSE EXDOSTOT EXSTDY EXENDY VISITNUM VISITDY",
        datetimes="EXSTDTC EXENDTC",
        results="EXDOSTXT EXDUR",
        the_subject="USUBJID POOLID",
        the_dose="EXDOSE EXDOSTXT EXDOSTOT",
        the_time_of_a_dose="EXSTDTC EXSTDY VISITDY VISITNUM VISIT EPOCH",
    ),
    "dm": _variables(f"{_DEMOGRAPHICS} SETCD SPECIES", "AGE", datetimes="RFSTDTC", the_subject="USUBJID"),
    "adsl": _variables(
        f"{_DEMOGRAPHICS} TRTSEQA TRTSEQP {' '.join(PERIOD_TREATMENTS)} {_PLANNED_TREATMENTS}",
        "AGE",
        the_subject="USUBJID",
    ),
    "pooldef": _variables("POOLID", the_pool="POOLID", the_subject="USUBJID"),
    "adnca": _variables(
        f"{_DEMOGRAPHICS} POOLID PCSEQ PARAM PARAMCD PCSPEC PARCAT1 METABFL AVALU PCSTRESU RRLTU FRLTU DOSEU "
        "DOSEDURU TRTRINTU VOLUMEU ROUTE EXROUTE DOSETRT EXTRT TRTA DOSEFRQ ATPTREF AVISIT APERIOD EPOCH "
        "DOSFRM SETCD DTYPE EXDOSFRQ NCAXFL NCA1XRS PROFILE REGIMEN TRTSEQA TRTSEQP PCTESTCD PCTEST "
        + " ".join(PERIOD_TREATMENTS),
        numbers="AGE AVAL ALLOQ PCLLOQ PCULOQ ARRLT NRRLT AFRLT NFRLT AERRLT NERRLT DOSEA ADOSEDUR TRTRINT "
        "VOLUME DOSEDFOR NCAXFN",
        datetimes="PCRFTDTM PCRFTDTC",
        results="AVAL AVALC PCSTRESC ATPT",
        the_subject="USUBJID POOLID",
        the_analyte="PARAMCD PARAM",
        the_result="AVAL",
        the_time_from_the_dose="ARRLT NRRLT",
        the_dose="DOSEA",
    ),
    "se": _variables("ETCD ELEMENT EPOCH", datetimes="SESTDTC SEENDTC"),
    "ta": _variables("ARMCD ARM ETCD ELEMENT EPOCH", "TAETORD"),
    "ae": _variables(
        "AESEQ AETERM AEDECOD",
        datetimes="AESTDTC",
        the_subject="USUBJID",
        the_event="AEDECOD AETERM",
        the_start="AESTDTC",
    ),
    "covariates": _variables("SUBJID", the_subject="USUBJID SUBJID"),
    "ts": _variables("TSPARMCD TSPARM TSVAL"),
    "define": _variables("GUIDE"),  # the one that a define.xml names
    "doses": _variables(
        "KEY DRUG TREATMENT SEQUENCE UNIT ROUTE REGIMEN AS_WRITTEN",
        numbers="DOSE_NUMBER COUNT PERIOD AMOUNT DURATION TAU",
        datetimes="START",
        the_dose="KEY DOSE_NUMBER START",
    ),
}
