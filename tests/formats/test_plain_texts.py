from hypothesis import given
from hypothesis import strategies as st

from sdtm_nca.formats.cell_text import are_plain_texts


@given(st.lists(st.text(" a~\n\t\x7f\x00é", max_size=4), max_size=3))
def test_one_look_at_all_texts_says_what_a_look_at_each_does(texts):
    each = [
        text.isascii() and text.isprintable() and text == text.strip() and len(text) <= 3 for text in texts
    ]
    assert are_plain_texts(texts, 3) == all(each)


def test_a_number_is_no_plain_text():
    assert not are_plain_texts(["a", 1.0])
