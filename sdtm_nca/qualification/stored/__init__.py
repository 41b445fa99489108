"""The results stored from qpNCA, pkr and PKNCA in reference_outputs/, held against the product.

`files` reads them. `qpnca`, `qpnca_engine`, `pkr` and `pknca` each give the checks of one folder, and
`comparative` those of the statistics.
"""
