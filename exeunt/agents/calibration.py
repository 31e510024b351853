"""The fitted parameters of the speed model, and the adults that each set assumes."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from exeunt.scenario.values import Quantity

FILE = Path(__file__).with_name("calibrations.toml")


class SpeedRules(NamedTuple):
    """The fitted parameters of the speed model. docs/models/speed-model.md gives the equations."""

    time_gap: float
    """Seconds kept to a person straight ahead."""
    rest_gap: float
    """Metres kept to them at a standstill."""
    recovery: float
    """Seconds to regain the desired speed after being brought to a stop."""
    sway: float
    """Metres beside the body within which someone ahead still counts as in the way."""
    right_of_way: float
    """The share of their urgency that is left to someone who is behind in the same queue."""
    spreading: float
    """How strongly people lean away from those close by."""
    swing: float
    """How strongly people in a crowd lean to the outside of a bend."""
    turning: float
    """Reluctance to change heading."""
    wall_gap: float
    """Seconds kept to a wall when choosing a heading."""
    wall_sway: float
    """As `sway`, for walls."""
    wall_drag: float
    """The share by which the time gap grows for someone who brushes a wall."""
    bend_drag: float
    """The share by which the time gap grows at a corner."""


@dataclass(frozen=True)
class Calibration:
    """One set of fitted parameters, with the adult occupants that it assumes."""

    rules: SpeedRules
    speed: Quantity
    """The distribution of adults' free speed on the level, in m/s."""
    radius: float
    """An adult's body radius, in metres."""
    door_flow: float
    """Persons per metre and second that people expect of a door when they weigh its queue. It limits no door."""


def calibration_from(values: Mapping[str, float]) -> Calibration:
    """Build a calibration from one table of `calibrations.toml`."""
    return Calibration(
        SpeedRules(*(float(values[name]) for name in SpeedRules._fields)),
        Quantity(normal=(float(values["speed"]), float(values["speed_deviation"]))),
        float(values["radius"]),
        float(values["door_flow"]),
    )


VALUES: dict[str, dict[str, float]] = tomllib.loads(FILE.read_text(encoding="utf-8"))
"""The numbers in `calibrations.toml`, by calibration name."""
CALIBRATIONS = {name: calibration_from(values) for name, values in VALUES.items()}
