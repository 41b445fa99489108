"""Lets `python -m sdtm_nca` stand for `sdtm-nca`."""

from sdtm_nca.cli import main

if __name__ == "__main__":
    main()
