import pytest
from lxml import etree

from sdtm_nca.cdisc.dataset import Standard
from sdtm_nca.cdisc.define import define_xml, methods_of
from sdtm_nca.messages import InputError
from sdtm_nca.plan import Plan
from tests.cdisc.sound_datasets import adnca, adpp, pooldef, pp, relrec, supppp, with_frame, write
from tests.cdisc.submission_checks import assert_sound_submission, find

METHODS = methods_of(Plan())
FOLDERS = {
    "sdtm": [pp(), supppp(), relrec()],
    "send": [pp(Standard.SEND, CMAX={"USUBJID": "", "POOLID": "P1"}), supppp(Standard.SEND), pooldef()],
    "adam": [adnca(), adpp()],
    "unlisted terms": [pp(CMAX={"PPSPEC": "TEAR DROPS", "PPSTRESU": "ng/tear", "PPTESTCD": "PEAK"})],
    "no records": [with_frame(pp(), lambda frame: frame[:0])],
}


def define(*datasets, study="S1", methods=METHODS):
    return etree.fromstring(define_xml(datasets, study=study, methods=methods))


def write_folder(folder, datasets, suffix=".xpt"):
    write(folder, datasets, [suffix])
    (folder / "define.xml").write_bytes(define_xml(datasets, study="S1", methods=METHODS, suffix=suffix))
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
    assert find(define(pp(Standard.SEND)), "//@Source") == []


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
