import pytest
from lxml import etree

from sdtm_nca.cdisc.define import define_xml, methods_of
from sdtm_nca.messages import InputError
from sdtm_nca.plan import Plan
from sdtm_nca.terms import Standard, shipped_terminology
from tests.cdisc.sound_datasets import SEND, adnca, adpp, pooldef, pp, relrec, supppp, with_frame, write
from tests.cdisc.submission_checks import assert_sound_submission, find

METHODS = methods_of(Plan())
FOLDERS = {
    "sdtm": [pp(), supppp(), relrec()],
    "send": [pp(SEND, CMAX={"USUBJID": "", "POOLID": "P1"}), supppp(SEND), pooldef()],
    "adam": [adnca(), adpp()],
    "unlisted terms": [pp(CMAX={"PPSPEC": "TEAR DROPS", "PPSTRESU": "ng/tear", "PPTESTCD": "PEAK"})],
    "no records": [with_frame(pp(), lambda frame: frame[:0])],
}


def define_bytes(datasets, study="S1", suffix=".xpt"):
    terminology = shipped_terminology(Standard.SEND if datasets[0].guide is SEND else Standard.SDTM)
    return define_xml(datasets, study=study, methods=METHODS, terminology=terminology, suffix=suffix)


def define(*datasets, study="S1"):
    return etree.fromstring(define_bytes(datasets, study))


def codelist_of(document, item):
    """Its NCI code, and that of each term."""
    (codelist,) = find(document, "//o:CodeList[@OID = //*[@OID = $item]/*/@CodeListOID]", item=item)
    terms = {
        term.get("CodedValue"): find(term, "string(o:Alias/@Name)")
        for term in find(codelist, "*[@CodedValue]")
    }
    return find(codelist, "string(o:Alias/@Name)"), terms


def write_folder(folder, datasets, suffix=".xpt"):
    write(folder, datasets, [suffix])
    (folder / "define.xml").write_bytes(define_bytes(datasets, suffix=suffix))
    return folder


@pytest.mark.parametrize("suffix", [".xpt", ".json"])
@pytest.mark.parametrize("kind", FOLDERS)
def test_define_is_valid_and_agrees_with_its_datasets(tmp_path, kind, suffix):
    assert_sound_submission(write_folder(tmp_path, FOLDERS[kind], suffix))


@pytest.mark.parametrize(
    "other",
    [
        pp(VZFO={"PPREASND": "A reason that is longer than before"}),
        pp(CMAX={"PPSPEC": "SERUM"}),
        pp(CMAX={"PPSTRESU": "pg/mL"}),
        pp(TMAX={"PPSTRESN": 2.5}),
        pp(CMAX={"EPOCH": "TREATMENT"}),
    ],
    ids=["length", "term", "unit", "decimals", "variable"],
)
def test_the_check_of_agreement_notices_other_data(tmp_path, other):
    write(write_folder(tmp_path, [pp()]), [other])
    with pytest.raises(AssertionError):
        assert_sound_submission(tmp_path)


def test_terms_carry_their_nci_codes_and_an_unlisted_one_is_an_extension():
    document = define(pp(CMAX={"PPSTRESU": "ng/tear"}))
    assert find(document, "//o:CodeList[@OID='CL.PKPARMCD']/o:Alias/@Name") == ["C85839"]
    assert find(document, "//*[@CodedValue='CMAX' or @CodedValue='Max Conc']/o:Alias/@Name") == ["C70918"] * 2
    assert find(document, "//*[@def:ExtendedValue]/@CodedValue") == ["ng/tear"]


def test_each_standard_names_its_own_release_and_its_own_list_of_specimens():
    releases = "//def:Standard[@Type='CT']/@PublishingSet | //def:Standard[@Type='CT']/@Version"
    sdtm, send = define(pp(CMAX={"PPSPEC": "BLOOD"})), define(pp(SEND))
    assert (find(sdtm, releases), find(send, releases)) == (["SDTM", "2025-03-25"], ["SEND", "2026-03-27"])
    assert codelist_of(sdtm, "IT.PP.PPSPEC") == ("C78734", {"BLOOD": "C12434", "PLASMA": "C13356"})
    assert codelist_of(send, "IT.PP.PPSPEC")[0] == "C77529"
    assert find(sdtm, "//def:CommentDef") == []


def test_the_related_datasets_name_their_codelists_even_where_a_variable_is_empty():
    document = define(supppp(), relrec())
    assert codelist_of(document, "IT.RELREC.RDOMAIN") == ("C66734", {"PC": "C49606", "PP": "C49607"})
    assert codelist_of(document, "IT.SUPPPP.RDOMAIN")[0] == "C66734"
    assert codelist_of(document, "IT.SUPPPP.QEVAL")[0] == "C78735"
    assert codelist_of(document, "IT.RELREC.RELTYPE")[0] == "C78737"


def test_adnca_names_the_codelists_of_its_units_route_specimen_and_derivation():
    units = {"AVALU": "ng/mL", "RRLTU": "h", "DOSEU": "mg", "VOLUMEU": "mL"}
    document = define(adnca(**units, ROUTE="ORAL", PCSPEC="URINE", DTYPE=["", "", "COPY"]))
    wanted = {"AVALU": "C85494", "RRLTU": "C85494", "DOSEU": "C71620", "VOLUMEU": "C71620"}
    wanted |= {"ROUTE": "C66729", "PCSPEC": "C78734", "DTYPE": "C81224"}
    assert {name: codelist_of(document, f"IT.ADNCA.{name}")[0] for name in wanted} == wanted
    assert find(document, "//def:Standard/@PublishingSet") == ["SDTM", "ADaM"]
    assert find(document, "//@Purpose") == ["Analysis"]


def test_a_term_that_a_partly_shipped_codelist_lacks_is_not_called_an_extension():
    document = define(adnca(DOSEU="TABLET"))
    assert codelist_of(document, "IT.ADNCA.DOSEU") == ("", {"TABLET": ""})
    assert find(document, "//@def:ExtendedValue") == []


def test_a_unit_refers_to_the_codelist_that_has_it():
    unit = {"PPSTRESU": "h*pg/mL/mg", "PPTESTCD": "AUCALLD"}
    document = define(pp(AUCLSTD=unit))
    assert find(document, "//*[@OID='IT.PP.PPSTRESU.AUCALLD']/*/@CodeListOID") == ["CL.PKUDMG"]


def test_each_parameter_has_its_own_method_in_pp_and_in_adpp():
    for document, oid in ((define(pp()), "IT.PP.PPORRES.LAMZHL"), (define(adpp()), "IT.ADPP.AVAL.LAMZHL")):
        text = find(document, "string(//o:MethodDef[@OID = //*[@ItemOID = $oid]/@MethodOID]/*/*)", oid=oid)
        assert text == METHODS.of_parameter("LAMZHL")


def test_a_parameter_of_a_pool_says_what_the_pools_profile_is():
    document = define(*FOLDERS["send"])
    assert find(document, "//o:MethodDef[contains(., 'profile of a pool')]/@OID") == ["MT.PP.PPORRES.CMAX"]


def test_a_copy_names_its_predecessor_and_send_states_no_source():
    origin = "//*[@OID='IT.ADPP.AVALU']/def:Origin[@Type='Predecessor']/*/*/text()"
    assert find(define(adpp()), origin) == ["PP.PPSTRESU"]
    assert find(define(pp(SEND)), "//@Source") == []


def test_users_text_stays_text():
    text = '</a> & "b" <![CDATA[ {0} \N{MICRO SIGN}'
    document = define(adnca(PARAM=text), study=text)
    assert find(document, "//o:StudyName/text() | //o:Decode/*/text()") == [text, text]


def test_a_control_character_is_refused_and_not_dropped():
    with pytest.raises(InputError, match="define-text"):
        define(pp(), study="S\x01")


def test_the_document_reads_no_clock_and_depends_on_no_order_of_records():
    backwards = with_frame(pp(), lambda frame: frame[::-1])
    assert etree.tostring(define(backwards)) == etree.tostring(define(pp()))
    assert define(pp()).get("CreationDateTime") == "1970-01-01T00:00:00"
