"""Opens a folder of results again, and checks that it is intact and that it reproduces.

It needs nothing but the folder; the inputs, where they are given, are checked too.
"""

from sdtm_nca.audit.reopening import reopen
from sdtm_nca.audit.verifying import verify

__all__ = ["reopen", "verify"]
