"""The analysis datasets: ADNCA, the samples as they were analysed, and ADPP, the parameters.

Both have the same variables of the subject and of the design, and name their parameters in the same way.
"""

from sdtm_nca.cdisc.adam.adnca import adnca_dataset
from sdtm_nca.cdisc.adam.adpp import adpp_dataset

__all__ = ["adnca_dataset", "adpp_dataset"]
