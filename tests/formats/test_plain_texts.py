from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats.cell_text import plain_lengths


@given(st.lists(st.text(" a~\n\t\x7f\x00é", max_size=4), max_size=3))
def test_one_look_at_all_texts_says_what_a_look_at_each_does(texts):
    lengths = plain_lengths(texts)
    if all(text.isascii() and text.isprintable() and text == text.strip() for text in texts):
        assert lengths.tolist() == [len(text) for text in texts]
    else:
        assert lengths is None


def test_a_number_is_no_plain_text():
    assert plain_lengths(["a", 1.0]) is None
