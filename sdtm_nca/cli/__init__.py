"""The command line: arguments and terminal output, and nothing else.

Each command imports what it needs when it runs, so that help comes at once.
"""

from sdtm_nca.cli.application import main

__all__ = ["main"]
