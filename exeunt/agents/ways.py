"""The escape fields that one run's people follow, packed for the kernels."""

import numpy as np

from exeunt.agents.site import Site, Way
from exeunt.fields.escape import Field
from exeunt.fields.sampling import Fields, pack


class Ways:
    """Numbers each way. Number 0 is for those already beyond an exit, who follow no field but still one another."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._numbers: dict[Way, int] = {}
        self._fields = [Field(np.empty((0, 0), np.float32), 0.0, 0.0)]
        self._packed: Fields | None = None
        self.takes = np.arange(len(site.gates))[None, :] < len(site.storey.exits)
        """By way and gate: whether the way leads to that gate."""

    def number(self, way: Way) -> int:
        if way not in self._numbers:
            self._numbers[way] = len(self._fields)
            self._fields.append(self._site.field(way))
            self.takes = np.vstack([self.takes, np.isin(np.arange(len(self._site.gates)), list(way.targets))])
            self._packed = None
        return self._numbers[way]

    def by_number(self) -> dict[int, Way]:
        return {number: way for way, number in self._numbers.items()}

    def replace_field(self, number: int, field: Field) -> None:
        self._fields[number], self._packed = field, None

    @property
    def fields(self) -> Fields:
        if self._packed is None:
            self._packed = pack(self._fields, self._site.raster.cell)
        return self._packed
