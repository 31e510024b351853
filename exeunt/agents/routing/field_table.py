"""The escape fields that one run's people follow, packed for the kernels."""

import numpy as np

from exeunt.agents.domain.domain import Site
from exeunt.agents.domain.floor_grid import Way
from exeunt.agents.state.barriers import Takes
from exeunt.fields.escape import Field
from exeunt.fields.sampling import Fields, pack


class Ways:
    """Numbers each way. Number 0 is for those who follow no field: beyond an exit, they still follow one another."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._numbers: dict[Way, int] = {}
        self._fields = [Field(np.empty((0, 0), np.float32), 0.0, 0.0)]
        self._packed: Fields | None = None
        self._takes = np.arange(len(site.gates))[None, :] < len(site.exits)
        self.leads = np.zeros(1, np.int32)

    def number(self, way: Way) -> int:
        if way not in self._numbers:
            number = self._numbers[way] = len(self._fields)
            self._fields.append(self._site.field(way))
            if number == len(self._takes):
                self._takes = np.vstack([self._takes, np.zeros_like(self._takes)])
                self.leads = np.concatenate([self.leads, np.zeros_like(self.leads)])
            self._takes[number, [self._site.surfaces[way.surface].gates[gate] for gate in way.targets]] = True
            self._packed = None
        return self._numbers[way]

    def by_number(self) -> dict[int, Way]:
        return {number: way for way, number in self._numbers.items()}

    def replace_field(self, number: int, field: Field) -> None:
        self._fields[number], self._packed = field, None

    @property
    def takes(self) -> Takes:
        return self._takes[: len(self._fields)]

    @property
    def fields(self) -> Fields:
        if self._packed is None:
            self._packed = pack(self._fields, self._site.cell)
        return self._packed
