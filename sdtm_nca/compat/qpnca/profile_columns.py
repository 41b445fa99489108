"""Gathers the results of the engine's blocks into columns with a row per profile."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from sdtm_nca.nca import Floats, Ints, Quantity


@dataclass(frozen=True)
class ProfileColumns:
    """Holds the numbers that R prints, whether or not the engine has a reason against them."""

    count: int
    columns: dict[str, Floats] = field(default_factory=dict)

    def put(self, profiles: Ints, quantities: Mapping[str, Quantity]) -> None:
        for name, quantity in quantities.items():
            if name not in self.columns:
                self.columns[name] = np.full(self.count, np.nan)
            self.columns[name][profiles] = quantity.finite().value
