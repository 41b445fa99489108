"""Non-compartmental analysis from SDTM or SEND PC and EX datasets to a PP dataset.

The names listed here, and those of `compat.qpnca` and `compat.pkr`, are the public interface. Every other
module can change from one release to the next.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sdtm_nca._version import __version__
from sdtm_nca.messages import InputError, Message

if TYPE_CHECKING:
    from sdtm_nca.crosscheck import Comparison, compare
    from sdtm_nca.pipeline import run
    from sdtm_nca.result import Result
    from sdtm_nca.study import Study, read_study
    from sdtm_nca.table_analysis import analyze, superpose
    from sdtm_nca.table_statistics import bioequivalence, dose_proportionality, time_to_steady_state

__all__ = [
    "Comparison",
    "InputError",
    "Message",
    "Result",
    "Study",
    "__version__",
    "analyze",
    "bioequivalence",
    "compare",
    "dose_proportionality",
    "read_study",
    "run",
    "superpose",
    "time_to_steady_state",
]

# Imported on first use, so that `sdtm-nca --help` does not wait for pandas.
_HOMES = {
    "run": "pipeline",
    "Result": "result",
    "Study": "study",
    "read_study": "study",
    "analyze": "table_analysis",
    "superpose": "table_analysis",
    "compare": "crosscheck",
    "Comparison": "crosscheck",
    "bioequivalence": "table_statistics",
    "dose_proportionality": "table_statistics",
    "time_to_steady_state": "table_statistics",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
