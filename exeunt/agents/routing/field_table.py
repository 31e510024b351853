"""The escape fields that one run's people follow, packed for the kernels."""

import numpy as np

from exeunt.agents.domain.domain import Domain
from exeunt.agents.domain.floor_grid import FieldKey
from exeunt.agents.state.barriers import LeadsTo
from exeunt.fields.escape import Field
from exeunt.fields.sampling import Fields, pack


class FieldTable:
    """Gives each escape field in use an id.

    Id 0 is for those who follow no field: beyond an exit, they still follow one another.
    """

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._numbers: dict[FieldKey, int] = {}
        self._fields = [Field(np.empty((0, 0), np.float32), 0.0, 0.0)]
        self._packed: Fields | None = None
        self._leads_to = np.arange(len(domain.gates))[None, :] < len(domain.exits)
        self.merge_balance = np.zeros(1, np.int32)
        """By field id, the `MergeBalance` of the stair that it leads to."""

    def number(self, field_key: FieldKey) -> int:
        """Return the field id for a key, adding its field if it is new."""
        if field_key not in self._numbers:
            number = self._numbers[field_key] = len(self._fields)
            self._fields.append(self._domain.field(field_key))
            if number == len(self._leads_to):
                self._leads_to = np.vstack([self._leads_to, np.zeros_like(self._leads_to)])
                self.merge_balance = np.concatenate([self.merge_balance, np.zeros_like(self.merge_balance)])
            self._leads_to[
                number, [self._domain.surfaces[field_key.surface].gates[gate] for gate in field_key.targets]
            ] = True
            self._packed = None
        return self._numbers[field_key]

    def by_number(self) -> dict[int, FieldKey]:
        """Return the key of every field, by field id."""
        return {number: field_key for field_key, number in self._numbers.items()}

    def replace_field(self, number: int, field: Field) -> None:
        """Put another field, such as one that leads round a crowd, under the field id `number`."""
        self._fields[number], self._packed = field, None

    @property
    def leads_to(self) -> LeadsTo:
        """Whether each field ends at each gate, indexed `[field_id, gate]`."""
        return self._leads_to[: len(self._fields)]

    @property
    def fields(self) -> Fields:
        """All the fields, packed for the kernels in order of id."""
        if self._packed is None:
            self._packed = pack(self._fields, self._domain.cell)
        return self._packed
