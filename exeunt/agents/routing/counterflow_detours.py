"""Where two streams jam against each other, each one's field is solved again to lead round the other."""

import numpy as np

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FieldKey
from exeunt.agents.routing.field_table import FieldTable
from exeunt.agents.state.crowd import INSIDE
from exeunt.fields.crowd_slowness import ONCOMING, slowness_from
from exeunt.fields.lines import Records

_DECISIONS_PER_LOOK = 5
_LEAST_HELD_UP = 3
_SLOW = 0.3
"""Metres a second below which someone who faces another stream counts as held up by it."""
_CELLS_PER_LOOK = 100_000
"""A larger field is solved that much less often."""


class Detours:
    """Holds while the same gates are shut."""

    def __init__(self, domain: Domain, field_table: FieldTable) -> None:
        self._domain, self._field_table = domain, field_table
        self._plain: dict[int, FieldKey] = {}
        self._next_look: dict[int, int] = {}
        self._is_diverted: set[int] = set()

    def watch(self, field_keys: dict[int, FieldKey]) -> None:
        """These ways, by their numbers, may be changed."""
        self._plain |= field_keys
        self._next_look |= dict.fromkeys(field_keys, 0)

    def update(self, bodies: Records, decision: int) -> None:
        if decision % _DECISIONS_PER_LOOK:
            return
        held_up = bodies["field_id"][bodies["faces_counterflow"] & (np.hypot(bodies["vx"], bodies["vy"]) < _SLOW)]
        jammed = set(np.flatnonzero(np.bincount(held_up) >= _LEAST_HELD_UP).tolist())
        for number in sorted((jammed | self._is_diverted) & set(self._plain)):
            if decision >= self._next_look[number]:
                self._divert(bodies, number, decision, number in jammed)

    def _divert(self, bodies: Records, number: int, decision: int, is_jammed: bool) -> None:
        domain, field_key, follows = self._domain, self._plain[number], bodies["field_id"] == number
        plain = domain.field(field_key)
        others = (bodies["state"] == INSIDE) & ~np.isin(bodies["stream"], bodies["stream"][follows])
        others &= is_jammed
        slowness = slowness_from(bodies["x"][others], bodies["y"][others], ONCOMING, plain, domain.cell)
        if slowness is not None or number in self._is_diverted:
            self._field_table.replace_field(number, plain if slowness is None else domain.solve(field_key, slowness))
            bodies["least_distance"][follows] = np.inf
            (self._is_diverted.discard if slowness is None else self._is_diverted.add)(number)
            self._next_look[number] = decision + _DECISIONS_PER_LOOK * (plain.values.size // _CELLS_PER_LOOK + 1)
