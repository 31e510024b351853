"""The changes to a building that an audit tries: losing an exit or a stair, and widening a door."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from shapely import LineString

from exeunt.auditing.findings import listed
from exeunt.auditing.trials.trial import Outcome, Trial
from exeunt.confidence_intervals import Estimate, mean
from exeunt.errors import SettingError
from exeunt.floorplan.building import Building, Door
from exeunt.floorplan.corrections.walls_and_doors import Kind, with_openings
from exeunt.scenario.settings import Opening

_WIDENINGS = (0.6, 0.3)
"""The metres to add to a door: room for one more person abreast or, if that does not fit, half as much."""
_MOST_DOORS = 4
_WORTH_TRYING = 0.02
"""A door is tried if the last people out queue at it for this share of the evacuation time."""


@dataclass
class Change:
    """A changed building to compare with the original, with the place of the change."""

    title: str
    building: Building
    storey: int
    line: LineString
    subject: str
    outcomes: dict[int, Outcome] = field(default_factory=dict)
    """The outcomes of its runs, by seed."""

    def time(self) -> float:
        """Return the mean evacuation time, in seconds; NaN if any run did not finish."""
        return float(np.mean([self.outcomes[seed].time for seed in sorted(self.outcomes)]))

    def delay(self, trials: Sequence[Trial]) -> Estimate:
        """Return the seconds that the change adds to the evacuation time, from runs paired by seed."""
        delays = [self.outcomes[each.seed].time - each.outcome.time for each in trials if each.seed in self.outcomes]
        return mean([] if np.isnan(delays).any() else delays)

    def trapped(self, trials: Sequence[Trial]) -> int:
        """Return how many more people have no way out than without the change, on average."""
        more = [self.outcomes[t.seed].trapped - t.outcome.trapped for t in trials if t.seed in self.outcomes]
        return round(float(np.mean(more)))


def losses(building: Building, trials: Sequence[Trial]) -> Iterator[Change]:
    """Yield a change for each exit and stair that anyone used, in which it is shut from the start and all know it."""
    used = {use["name"] for trial in trials for use in trial.summary["exits"] if use["people"]}
    for number, storey in enumerate(building.storeys):
        for door in (door for door in storey.exits if door.name in used):
            exits = tuple(replace(each, opens=None, closes=0.0) if each is door else each for each in storey.exits)
            storeys = tuple(replace(each, exits=exits) if each is storey else each for each in building.storeys)
            yield Change(f"Exit {door.name}", replace(building, storeys=storeys), number, door.line, door.name)
    for name in dict.fromkeys(use["name"] for trial in trials for use in trial.summary["stairs"] if use["people"]):
        stairs = tuple(replace(each, opens=None, closes=0.0) if each.name == name else each for each in building.stairs)
        top = min((stair.top for stair in building.stairs if stair.name == name), key=lambda end: end.storey)
        yield Change(f"Stair {name}", replace(building, stairs=stairs), top.storey, top.line, name)


def widenings(building: Building, trials: Sequence[Trial]) -> tuple[list[Change], list[str]]:
    """Return the changes that widen doors, and the names of the doors that have no room to be widened.

    The doors are those at which the last people out queue longest. They are widened one by one, and all together.
    """
    late = np.mean([trial.queues["late_seconds"] for trial in trials], axis=0)[: len(trials[0].doors)]
    least = _WORTH_TRYING * trials[0].summary["timing"]["simulated"] * max(trials[0].summary["people"] / 10, 1)
    changes: list[Change] = []
    together, names, cannot_widen = building, list[str](), []
    for index in np.argsort(-late, kind="stable")[: min(np.count_nonzero(late >= least), _MOST_DOORS)]:
        name, kind = trials[0].doors[index]["name"], trials[0].doors[index]["kind"]
        key: Kind = "exits" if kind == "exit" else "doors"
        number, door = _find(building, name, key)
        wider = next(filter(None, (_widened(building, name, key, door.width + more) for more in _WIDENINGS)), None)
        if wider is None:
            cannot_widen.append(f"{kind} {name}")
            continue
        width = _find(wider, name, key)[1].width
        changes.append(
            Change(f"Widen {kind} {name} from {door.width:.2f} to {width:.2f} m", wider, number, door.line, name)
        )
        if both := _widened(together, name, key, width):
            together, names = both, [*names, name]
    if len(names) > 1:
        title = f"Widen {listed(names, _MOST_DOORS)} together"
        changes.append(replace(changes[0], title=title, building=together, outcomes={}))
    return changes, cannot_widen


def _find(building: Building, name: str, key: Kind) -> tuple[int, Door]:
    return next(
        (n, door) for n, each in enumerate(building.storeys) for door in getattr(each, key) if door.name == name
    )


def _widened(building: Building, name: str, key: Kind, width: float) -> Building | None:
    """Return the building with a door widened to `width` metres, or None if there is no wall to take that from."""
    number, door = _find(building, name, key)
    kept = {each: getattr(door, each) for each in ("opens", "closes", "one_way", "blocked", "awareness", "max_flow")}
    with suppress(SettingError):
        change = Opening(name=name, width=min(round(width + door.obstructed, 2), 100.0), **kept)
        [storey] = with_openings(building.storeys[number : number + 1], {key: change}, key)
        wider = replace(building, storeys=(*building.storeys[:number], storey, *building.storeys[number + 1 :]))
        if _find(wider, name, key)[1].width > door.width + min(_WIDENINGS) / 2:
            return wider
    return None
