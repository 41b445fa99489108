"""The review page: one HTML file with every profile, on which a reviewer's judgements are made.

Python packs what the run recorded into the file, and the files in `scripts/` draw it in the browser.
"""

from sdtm_nca.report.page.document import PAGE, review_page, too_large_for_page

__all__ = ["PAGE", "review_page", "too_large_for_page"]
