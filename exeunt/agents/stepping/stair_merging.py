"""Taking turns at a landing, between those who come along the stair and those who join it from the storey.

By distance alone, whichever stream the landing's shape favours would shut out the other. Measured merges are close to
even, so the stream that has had more turns gives way until the other has caught up.
"""

import numpy as np
from numpy.typing import NDArray

from exeunt.compiling import kernel
from exeunt.fields.lines import Record, Records

MergeBalance = NDArray[np.int32]
"""By field id: how many more have joined from the storey than come along the stair, capped at ±`_MOST_LEAD`."""

_MOST_LEAD = 4
_RANK_PENALTY = 8.0
"""Metres that are added to the rank of someone whose stream gives way. It is more than the walk across a landing."""


@kernel
def count_stair_entry(body: Record, merge_balance: MergeBalance) -> None:
    """Add someone who steps onto a stair to its merge balance."""
    merge_balance[body.field_id] = min(
        max(merge_balance[body.field_id] + (-1 if body.came_by_stair else 1), -_MOST_LEAD), _MOST_LEAD
    )


@kernel
def give_way(bodies: Records, merge_balance: MergeBalance) -> None:
    """Put back in rank everyone whose stream has had more turns at the stair ahead."""
    for body in bodies:
        lead = -merge_balance[body.field_id] if body.came_by_stair else merge_balance[body.field_id]
        if lead > 0:
            body.rank += _RANK_PENALTY
