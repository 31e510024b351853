"""Running a scenario in its building and recording the result."""

from collections.abc import Sequence
from copy import copy
from dataclasses import asdict, replace
from pathlib import Path

import numba

from exeunt.agents.calibration import CALIBRATIONS, Calibration
from exeunt.agents.domain.domain import Site
from exeunt.agents.population.occupants import draw_roster
from exeunt.agents.simulation import Observer, Simulation
from exeunt.errors import Interrupted, SettingError
from exeunt.fields.raster import cell_for
from exeunt.files import replacing
from exeunt.floorplan.assembly import assemble, counting_lines
from exeunt.floorplan.building import Building
from exeunt.results.hdf5_writing import NewArchive
from exeunt.results.result import Result
from exeunt.results.result_file import write_result
from exeunt.running.domain_cache import Groundwork
from exeunt.running.interrupting import place_for_incomplete, stopping_gently
from exeunt.running.outcome import crossing_table, outcome_notices, people_table, stair_walk_table
from exeunt.running.recorders.areas import AreaRecorder
from exeunt.running.recorders.density import DensityRecorder
from exeunt.running.recorders.progress import Progress, ProgressReporter
from exeunt.running.recorders.registry import GAUGES
from exeunt.running.recorders.stairs import StairRecorder
from exeunt.running.recorders.trajectories import TrajectoryRecorder
from exeunt.scenario.loading import as_toml
from exeunt.scenario.setting_warnings import setting_notices
from exeunt.scenario.settings import Scenario


class Evacuation:
    """A scenario with its building read and its grids made, ready to run under any seed."""

    def __init__(
        self, scenario: Scenario, building: Building | None = None, groundwork: Groundwork | None = None
    ) -> None:
        self.scenario, self._groundwork = scenario, groundwork or Groundwork()
        self.building = building or assemble(scenario)
        if not any(storey.exits for storey in self.building.storeys):
            doors = " Most rooms also need [[doors]]." * any(each.code == "no-doors" for each in self.building.warnings)
            raise SettingError(
                "the building has no exit. Add one to the scenario, as [[exits]] with line = [[x0, y0], [x1, y1]]; "
                "`exeunt inspect --picture` shows the coordinates, and `exeunt init` writes a scenario for a drawing."
                + doors
            )
        self.floors = self._groundwork.floors(self.building)
        self._lines = tuple(counting_lines(scenario, self.building))
        self._areas = {area.name: self.floors.measured(area, f"areas[{n}]") for n, area in enumerate(scenario.areas)}

    def altered(self, building: Building) -> "Evacuation":
        """The same people from the same places, in a building that has at least the same floor and exits."""
        other = copy(self)
        other.building = building
        return other

    def site(self, radius: float) -> Site:
        """For bodies no smaller than this."""
        cell = cell_for((storey.walkable for storey in self.building.storeys), radius, self.scenario.run.cell_size)
        return self._groundwork.site(self.building, cell, self._lines)

    def run(
        self,
        *,
        seed: int | None = None,
        output: Path | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
        calibration: Calibration | None = None,
        onlookers: Sequence[Observer] = (),
    ) -> Result:
        """`calibration` replaces the scenario's named one, for fitting. `onlookers` take notes of their own."""
        scenario = self.scenario
        if seed is not None:
            scenario = scenario.model_copy(update={"run": scenario.run.model_copy(update={"seed": seed})})
        calibration = calibration or CALIBRATIONS[scenario.run.calibration]
        roster = draw_roster(scenario, self.floors, calibration)
        site = self.site(float(roster.people["radius"].min()))
        most_threads = int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
        simulation = Simulation(site, roster, calibration, scenario, min(threads or most_threads, most_threads))
        density, areas = DensityRecorder(site), AreaRecorder(self._areas, len(roster.people))
        stairs = StairRecorder()
        gauges = {name: GAUGES[name](site, self._areas) for name in scenario.output.measures}
        observers: list[Observer] = [density, *gauges.values(), *onlookers]
        observers += [stairs] if self.building.stairs else []
        observers += [areas] if self._areas else []
        observers += [ProgressReporter(progress)] if progress else []

        def outcome() -> Result:
            return Result(
                people=people_table(simulation),
                crossings=crossing_table(simulation),
                doors=site.gates[: len(site.counted)],
                storeys=self.building.storeys,
                density=density.maps(),
                stairs=self.building.stairs,
                stair_walks=stair_walk_table(simulation),
                stair_samples=stairs.samples(),
                areas=areas.series(),
                warnings=(
                    *self.building.warnings,
                    *setting_notices(scenario),
                    *roster.notices,
                    *outcome_notices(simulation),
                ),
                timing=asdict(simulation.timing),
                scenario=as_toml(scenario),
                path=output,
                measures=simulation.measures() | {name: gauge.measure() for name, gauge in gauges.items()},
            )

        if output is None:
            simulation.run(observers)
            return outcome()
        with replacing(output) as draft, stopping_gently(simulation):
            with NewArchive(draft.path) as file:
                recorder = TrajectoryRecorder(file, scenario.output.fps, simulation)
                simulation.run([*observers, recorder] if scenario.output.fps else observers)
                recorder.flush()
                write_result(file, result := outcome(), site.surface_of[: len(site.counted)].tolist())
            if not result.complete:
                draft.target = place_for_incomplete(output)
        if simulation.must_stop:
            raise Interrupted(f"Stopped after {simulation.now:,.1f} s. What there is so far is in {draft.target}.")
        return replace(result, path=draft.target, warnings=(*result.warnings, *draft.notices()))
