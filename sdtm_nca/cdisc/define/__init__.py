"""Define-XML 2.1 for a folder of datasets.

`methods_of` words the rules of a plan, and `define_xml` writes them beside each parameter.
"""

from sdtm_nca.cdisc.define.document import define_xml
from sdtm_nca.cdisc.define.methods import Methods, depends_on_trapezoids, methods_of
from sdtm_nca.cdisc.define.wording import sentences_of

__all__ = ["Methods", "define_xml", "depends_on_trapezoids", "methods_of", "sentences_of"]
