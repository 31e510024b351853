"""The warning about doors and exits that are too narrow for the calibrations."""

import numpy as np

from exeunt import sfpe
from exeunt.agents.domain.domain import Domain
from exeunt.errors import Notice
from exeunt.floorplan.building import Door
from exeunt.results.result import Table, steady_flow
from exeunt.scenario.settings import Scenario

_NARROWEST = 0.7
"""Metres. Below this width, the flow of either calibration no longer falls as fast as the width does."""
_ROUNDING = 0.005
_MOST_NAMED = 5


def narrow_door_notices(scenario: Scenario, domain: Domain, crossings: Table) -> list[Notice]:
    """Return one warning if people passed doors or exits that are too narrow for the calibration, or else none."""
    if scenario.run.model != "speed":
        return []
    counts = np.bincount(crossings["door"], minlength=domain.doors.stop)[: domain.doors.stop]
    flows = {
        gate: steady_flow(crossings["time"][crossings["door"] == gate])
        for gate in np.argsort(-counts, kind="stable").tolist()
        if counts[gate] and domain.gates[gate].width < _NARROWEST - _ROUNDING
    }
    gates = [gate for gate, flow in flows.items() if not _is_limited(domain.gates[gate], flow)]
    if not gates:
        return []
    named = [_described(domain.gates[gate], int(counts[gate]), flows[gate]) for gate in gates[:_MOST_NAMED]]
    named += [f"and {len(gates) - _MOST_NAMED:,} more"] * (len(gates) > _MOST_NAMED)
    message = (
        f"Doors and exits narrower than {_NARROWEST:g} m are outside the {scenario.run.calibration} calibration, and "
        f"may pass people too fast: {'; '.join(named)}. Give each a max_flow to set its flow."
    )
    middle, storey = domain.gates[gates[0]].line.centroid, domain.building.storeys[domain.surface_of[gates[0]]]
    return [Notice("outside-calibration", message, (round(middle.x, 2), round(middle.y, 2)), storey.name)]


def _is_limited(door: Door, flow: float | None) -> bool:
    """Return whether the door's flow is set by its `max_flow`, and so not by the calibration."""
    return door.max_flow is not None and (flow is None or door.max_flow <= max(sfpe.door_flow(door.width), 1.1 * flow))


def _described(door: Door, people: int, flow: float | None) -> str:
    passed = f"{people:,} in all, too few to give a flow" if flow is None else f"{flow:.2f} persons a second"
    allowed = max(sfpe.door_flow(door.width), 0)
    return f'"{door.name}" ({door.width:.2f} m) passed {passed}, where the SFPE allows {allowed:.2f} a second'
