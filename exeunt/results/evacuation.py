"""Running a scenario in its building and recording the result."""

from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path

import h5py
import numba

from exeunt.agents.calibration import CALIBRATIONS, Calibration
from exeunt.agents.roster import draw_roster
from exeunt.agents.routes import Router
from exeunt.agents.simulation import Observer, Simulation
from exeunt.agents.site import Site
from exeunt.errors import SettingError, did_you_mean
from exeunt.files import replacing
from exeunt.floorplan.assembly import assemble
from exeunt.results.outcome import crossing_table, outcome_notices, people_table
from exeunt.results.recording import DensityRecorder, Progress, ProgressReporter, TrajectoryRecorder
from exeunt.results.result import Result
from exeunt.results.store import create_trajectory, write_result
from exeunt.scenario.loading import as_toml
from exeunt.scenario.settings import Scenario


class Evacuation:
    """A scenario with its building read and its grids made, ready to run under any seed."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.building = assemble(scenario)
        self._storey = self.building.storeys[0]
        if not self._storey.exits:
            raise SettingError(
                "the building has no exit. Add one to the scenario, as [[exits]] with line = [[x0, y0], [x1, y1]]; "
                "`exeunt inspect --picture` shows the coordinates, and `exeunt init` writes a scenario for a drawing."
            )
        self._preferred = [self._exits_named(group.exit, index) for index, group in enumerate(scenario.people)]
        self._sites: dict[float, Site] = {}

    def run(
        self,
        *,
        seed: int | None = None,
        output: Path | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
        calibration: Calibration | None = None,
    ) -> Result:
        """`calibration` replaces the scenario's named one, for fitting."""
        scenario = self.scenario
        if seed is not None:
            scenario = scenario.model_copy(update={"run": scenario.run.model_copy(update={"seed": seed})})
        calibration = calibration or CALIBRATIONS[scenario.run.calibration]
        roster, notices = draw_roster(scenario, self._storey, calibration)
        # A cell must be well under a body's radius for a thin wall to show in the grid.
        site = self._site(min(scenario.run.cell_size, round(float(roster["radius"].min()) / 1.25, 2)))
        most_threads = int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
        router = Router(site, roster, self._preferred)
        simulation = Simulation(
            site, roster, router, calibration.rules, scenario.run, min(threads or most_threads, most_threads)
        )
        density = DensityRecorder(site)
        observers: list[Observer] = [density, *([ProgressReporter(progress)] if progress else [])]
        with ExitStack() as stack:
            file = recorder = None
            if output is not None:
                file = stack.enter_context(h5py.File(stack.enter_context(replacing(output)), "w"))
                recorder = TrajectoryRecorder(create_trajectory(file, scenario.output.fps))
                observers += [recorder] if scenario.output.fps else []
            simulation.run(observers)
            result = Result(
                people=people_table(simulation),
                crossings=crossing_table(simulation),
                doors=site.gates,
                storeys=(self._storey,),
                density=(density.map(),),
                warnings=(*self.building.warnings, *notices, *outcome_notices(simulation)),
                timing=asdict(simulation.timing),
                scenario=as_toml(scenario),
                path=output,
            )
            if file and recorder:
                recorder.flush()
                write_result(file, result)
        return result

    def _site(self, cell: float) -> Site:
        if cell not in self._sites:
            self._sites[cell] = Site(self._storey, cell)
        return self._sites[cell]

    def _exits_named(self, name: str | None, group: int) -> frozenset[int]:
        names = [door.name for door in self._storey.exits]
        if name is not None and name not in names:
            raise SettingError(
                f'people[{group}].exit: there is no exit "{name}".{did_you_mean(name, names)} '
                f"The exits are {', '.join(names)}."
            )
        return frozenset(number for number, other in enumerate(names) if other == name)
