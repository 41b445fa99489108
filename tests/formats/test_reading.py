import pytest

from sdtm_nca.formats import SUFFIXES, read_table
from tests.formats.sample_files import CSV, LAYOUT, assert_is_sample, read, refusal


@pytest.mark.parametrize("suffix", sorted(SUFFIXES))
@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"**COMPRESSED** **COMPRESSED** ", "CPORT"),
        (b"\xef\xbb\xbf\n<!DOCTYPE html><html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (b"\x1f\x8b\x08\0", "gzip"),
        (b"", "empty"),
        (b"\r\n", "empty"),
    ],
)
def test_a_file_of_another_kind_is_named_for_what_it_is(tmp_path, suffix, content, named):
    message = refusal(read, tmp_path, content, "pc" + suffix)
    assert message.place == "pc" + suffix
    assert named in message.text


def test_a_zip_archive_is_no_transport_file(tmp_path):
    assert "zip" in refusal(read, tmp_path, b"PK\x03\x04", "pc.xpt").text


def test_text_is_no_transport_file(tmp_path):
    assert refusal(read, tmp_path, CSV, "pc.xpt").code == "file-wrong-format"


def test_an_unknown_ending_is_refused_with_the_known_ones(tmp_path):
    assert ".sas7bdat" in refusal(read, tmp_path, CSV, "pc.xls").remedy


def test_a_missing_file_is_our_own_error(tmp_path):
    assert refusal(read_table, tmp_path / "pc.csv", LAYOUT).code == "file-unreadable"


@pytest.mark.parametrize("name", ["PC.CSV", "pc.Txt", "pc.tsv", "Größe pc.csv"])
def test_the_name_of_a_text_file_does_not_change_its_table(tmp_path, name):
    assert_is_sample(read(tmp_path, CSV, name))
