"""The functions of the R packages qpNCA and pkr, as thin layers over the engine.

Import `sdtm_nca.compat.qpnca` or `sdtm_nca.compat.pkr`; both always run in exact mode.
"""
