"""The parameters of the speed model, and the people it assumes unless told otherwise."""

from dataclasses import dataclass
from typing import NamedTuple

from exeunt.scenario.values import Quantity


class SpeedRules(NamedTuple):
    """docs/speed-model.md gives the equations."""

    time_gap: float
    """Seconds kept to a person straight ahead."""
    sway: float
    """Metres beside the body within which someone ahead still counts as in the way."""
    right_of_way: float
    """The share of the time gap kept to someone who is behind in the same queue."""
    wall_gap: float
    """Seconds kept to a wall when choosing a heading."""
    wall_sway: float
    """As `sway`, for walls."""
    turning: float
    """Reluctance to change heading."""
    oncoming: float
    """How much more an oncoming person counts when choosing a heading."""


@dataclass(frozen=True)
class Calibration:
    rules: SpeedRules
    speed: Quantity
    radius: Quantity


CALIBRATIONS = {
    "design": Calibration(
        SpeedRules(time_gap=1.0, sway=0.15, right_of_way=0.4, wall_gap=0.3, wall_sway=0.1, turning=0.3, oncoming=2.0),
        speed=Quantity(normal=(1.34, 0.26)),
        radius=Quantity(value=0.2),
    ),
    "measured": Calibration(
        SpeedRules(time_gap=0.7, sway=0.15, right_of_way=0.4, wall_gap=0.3, wall_sway=0.1, turning=0.3, oncoming=2.0),
        speed=Quantity(normal=(1.45, 0.2)),
        radius=Quantity(value=0.17),
    ),
}
