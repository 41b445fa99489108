"""For each rule of the conformance check, data that break it."""

import math

from tests.cdisc.sound_datasets import (
    RESULTS,
    SEND,
    adnca,
    adpp,
    pooldef,
    pp,
    relrec,
    result,
    supppp,
    with_frame,
)

POOLED = {"USUBJID": "", "POOLID": "P1"}
INTRAVENOUS = {"PPTESTCD": "CLO", "PPTEST": "Total CL Obs"}
SECOND_DOSE = {"PPTESTCD": "CMAX", "PPTEST": "Max Conc", "PPGRPID": "3", "PPRFTDTC": "2024-03-08T08:00"}


def by_subject(first, second):
    return [first] * len(RESULTS) + [second] * len(RESULTS)


def units(text):
    return {"PPORRESU": text, "PPSTRESU": text}


# The rule, the parameter of the record that is spoiled, and how.
SPOILED_RECORDS = [
    ("required-value-missing", "CMAX", {"PPTEST": ""}),
    ("required-value-missing", "CMAX", {"PPSEQ": math.nan}),
    ("domain-value", "CMAX", {"DOMAIN": "PC"}),
    ("required-value-missing", "CMAX", {"USUBJID": ""}),
    ("name-invalid", "CMAX", {"PPTESTCD": "AUC0-24"}),
    ("label-invalid", "CMAX", {"PPTEST": "x" * 41}),
    ("text-too-long", "VZFO", {"PPREASND": "x" * 201}),
    ("text-not-ascii", "VZFO", {"PPREASND": "Hämolyse"}),
    ("text-not-ascii", "VZFO", {"PPREASND": "two\nlines"}),
    ("number-out-of-range", "CMAX", result("1e80")),
    ("number-out-of-range", "CMAX", result("inf")),
    ("term-not-allowed", "VZFO", {"PPSTAT": "Not done"}),
    ("term-not-listed", "CMAX", {"PPTESTCD": "PEAK", "PPTEST": "Peak"}),
    ("term-not-listed", "CMAX", {"PPSPEC": "Plasma"}),
    ("term-not-listed", "CMAX", {"EPOCH": "PERIOD 1"}),
    ("term-not-listed", "AUCLST", {"PPANMETH": "LINEAR TO TMAX THEN LOG TRAPEZOIDAL METHOD"}),
    ("term-not-listed", "CMAX", {"PPORRESU": "ug/L"}),
    ("code-and-name-differ", "CMAX", {"PPTEST": "Min Conc"}),
    ("unit-wrong-kind", "AUCLST", {"PPORRESU": "ng/mL"}),
    ("unit-wrong-kind", "CMAXD", {"PPSTRESU": "ng/mL"}),
    ("unit-wrong-kind", "R2", {"PPSTRESU": "h"}),
    ("unit-missing", "CMAX", units("")),
    ("results-differ", "CMAX", {"PPSTRESC": "120.50001"}),
    ("results-differ", "CMAX", {"PPSTRESN": math.nan}),
    ("results-differ", "CMAX", {"PPSTRESC": "1_20.5"}),
    ("results-differ", "CMAX", {"PPSTRESC": "", "PPSTRESN": math.nan}),
    ("result-too-precise", "LAMZ", result("0.1234000000000001")),
    ("reference-unnamed", "CMAX", {"PPTPTREF": ""}),
    ("result-not-done", "VZFO", result("5")),
    ("result-missing", "CMAX", result("")),
    ("reason-without-status", "CMAX", {"PPREASND": "Lost"}),
    ("reason-missing", "VZFO", {"PPREASND": ""}),
    ("datetime-invalid", "CMAX", {"PPRFTDTC": "2024-02-30"}),
    ("datetime-invalid", "CMAX", {"PPRFTDTC": "2024-03-01 08:00"}),
    ("datetime-invalid", "CMAX", {"PPRFTDTC": "2024-03-01/"}),
    ("duration-invalid", "AUCINT", {"PPENINT": "12"}),
    ("duration-invalid", "AUCINT", {"PPENINT": "pt12h"}),
    ("duration-invalid", "AUCINT", {"PPENINT": "PT1.5H30M"}),
    ("interval-missing", "AUCINT", {"PPSTINT": ""}),
    ("interval-reversed", "AUCINT", {"PPSTINT": "P1D"}),
    ("subject-not-in-dm", "CMAX", {"USUBJID": "C"}),
    ("negative-value", "LAMZHL", result("-5.617")),
    ("negative-value", "AUCINT", result("-1")),
    ("value-out-of-range", "R2", result("1.01")),
    ("auc-infinity-under-last", "AUCIFO", result("1009")),
    ("partial-area-over-infinity", "AUCINT", result("1110")),
    ("partial-area-over-infinity", "AUCINT", result("1110") | {"PPTESTCD": "AUCTAU"}),
    ("values-out-of-order", "TLST", result("0.5")),
    ("half-life-disagrees", "LAMZHL", result("5.717")),
    ("half-life-disagrees", "LAMZHL", units("day")),
    ("parameter-against-route", "CLFO", INTRAVENOUS),
]
SPOILED_DATASETS = [
    ("dataset-empty", [with_frame(pp(), lambda f: f[:0])]),
    ("required-variable-missing", [with_frame(pp(), lambda f: f.drop(columns="PPTESTCD"))]),
    ("expected-variable-missing", [with_frame(pp(), lambda f: f.drop(columns="PPSTRESN"))]),
    ("variable-misnamed", [with_frame(pp(), lambda f: f.rename(columns={"PPSTRESU": "PPSTRSU"}))]),
    ("variable-unknown", [with_frame(pp(), lambda f: f.assign(DOSE=1.0))]),
    ("name-invalid", [with_frame(pp(), lambda f: f.assign(TREATMENT="A"))]),
    ("variable-order", [with_frame(pp(), lambda f: f[f.columns[::-1]])]),
    ("variable-type", [with_frame(pp(), lambda f: f.assign(PPSEQ=f.PPSEQ.astype(str)))]),
    ("required-value-missing", [adnca(PARAM="")]),
    ("subject-or-pool", [pp(SEND, CMAX={"USUBJID": ""})]),
    ("code-and-name-differ", [pp(TMAX={"PPTEST": "Time of CMAX"})]),
    ("unit-inconsistent", [pp(CMAX=units("ug/mL"))]),
    ("duplicate-sequence", [pp(TMAX={"PPSEQ": 1})]),
    ("duplicate-sequence", [adnca(ASEQ=1)]),
    ("duplicate-record", [pp(CMAXD={"PPTESTCD": "CMAX"})]),
    ("pool-not-in-pooldef", [pp(SEND, CMAX=POOLED | {"POOLID": "P2"}), pooldef()]),
    ("link-unresolved", [pp(), supppp(IDVARVAL="99")]),
    ("link-unresolved", [pp(), supppp(IDVAR="PPSPID")]),
    ("link-unresolved", [pp(), supppp(IDVAR="PPGRPID", IDVARVAL="2")]),
    ("link-unresolved", [pp(), relrec(USUBJID="B")]),
    ("link-unresolved", [pp(), adpp(SRCSEQ=99)]),
    ("relation-of-one", [pp(), relrec(RELID="2")]),
    ("adpp-differs", [pp(CMAX=result("120.6")), adpp()]),
    ("subject-or-pool", [pp(SEND, CMAX={"POOLID": "P1"})]),
    ("pooldef-absent", [pp(SEND, CMAX=POOLED)]),
    # In SDTM, POOLID does not stand for USUBJID.
    ("required-value-missing", [with_frame(pp(CMAX={"USUBJID": ""}), lambda f: f.assign(POOLID="P1"))]),
    ("qualifier-name-taken", [pp(), supppp(QNAM="PPANMETH")]),
    ("reference-unnamed", [with_frame(pp(SEND), lambda f: f.drop(columns="PPTPTREF"))]),
    ("reference-unused", [with_frame(pp(), lambda f: f.drop(columns=["PPRFTDTC", "PPSTINT"]))]),
    ("natural-key-repeated", [pp(SEND, CMAXD=SECOND_DOSE)]),
    ("term-not-listed", [adnca(ROUTE="PO")]),
    ("term-not-listed", [adnca(PCSPEC="Plasma")]),
    ("term-not-listed", [adnca(RRLTU="Hours")]),
    ("param-not-one-to-one", [adnca(PARAMCD=["DRUG", "DRUG", "DRUG2"])]),
    ("param-not-one-to-one", [adnca(PARAM=["The drug", "The drug", "Another"])]),
    ("param-not-one-to-one", [adnca(PARAMN=[1, 1, 2])]),
    ("param-ambiguous", [adnca(PCSPEC=["PLASMA", "PLASMA", "URINE"])]),
    ("param-ambiguous", [adnca(AVALU=["ng/mL", "", "ug/mL"])]),
    ("param-ambiguous", [adnca(PCTEST=["Drug", "Drug", "Metabolite"])]),
    ("param-ambiguous", [adpp(PPENINT=by_subject("PT12H", "PT24H"))]),
    ("param-in-several-categories", [adpp(PARCAT1=by_subject("Drug", "Metabolite"))]),
    ("treatment-missing", [adpp(TRTA="")]),
    ("period-missing", [adnca(TRTP=["Fed", "Fed", "Fasted"])]),
    ("period-missing", [adnca(TRT01A="Fed", TRT02A="Fasted")]),
    ("treatment-not-of-period", [adnca(APERIOD=2, TRT01P="Fed", TRT02P="Fasted", TRTP="Fed - Fasted")]),
    ("dose-end-missing", [adnca(ADOSEDUR=0.5)]),
]
# These need a file, and fire in test_conformance_files.py.
OF_FILES = {
    "dataset-name",
    "dataset-label",
    "variable-label",
    "role-differs",
    "transport-version",
    "variable-too-wide",
    "not-checked",
}
