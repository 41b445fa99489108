"""The report's tables, figures and listings on paper, as RTF and DOCX.

`pages` lays them out once, and `rtf` and `word` only write those pages down.
"""

from sdtm_nca.report.documents.columns import measured, split
from sdtm_nca.report.documents.files import TABLES, table_files

__all__ = ["TABLES", "measured", "split", "table_files"]
