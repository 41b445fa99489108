from pathlib import Path

from sdtm_nca import study
from tests.given_codes import given_codes


def test_every_code_is_named_in_a_test():
    tests = "".join(path.read_text(encoding="utf-8") for path in Path(__file__).parent.glob("test_*.py"))
    assert {code for code in given_codes(study) if f'"{code}"' not in tests} == set()
