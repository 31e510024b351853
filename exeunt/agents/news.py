"""What people find out only on the way, one by one: that a hazard lies ahead."""

import math

import numpy as np

from exeunt.agents.site import Site
from exeunt.errors import SettingError

_MOST_ITEMS = 62

HAZARD = np.dtype(
    [*((name, "f8") for name in ("x", "y", "reach", "danger", "start", "end")), ("bit", "i8"), ("surface", "i4")],
    align=True,
)


class News:
    """Each item is one bit. Behaviours set the bits in `heard`; the router then plans, and copies them to `known`."""

    def __init__(self, site: Site, people: int) -> None:
        hazards = site.building.hazards
        self.items = list(site.hazards)
        """Their numbers in the site."""
        if len(self.items) > _MOST_ITEMS:
            raise SettingError(f"hazards: there are {len(self.items)}, and a run takes {_MOST_ITEMS}. Remove some.")
        self.heard, self.known = np.zeros((2, people), np.int64)
        self.hazards = np.zeros(len(hazards), HAZARD)
        for bit, hazard in enumerate(hazards):
            x, y = hazard.position - site.origins[hazard.storey]
            end = math.inf if hazard.end is None else hazard.end
            self.hazards[bit] = x, y, hazard.reach, hazard.danger, hazard.start, end, 1 << bit, hazard.storey

    def still_true(self, now: float) -> int:
        return int(self.hazards["bit"][now < self.hazards["end"]].sum())

    def numbers(self, bits: int) -> frozenset[int]:
        return frozenset(number for bit, number in enumerate(self.items) if bits >> bit & 1)
