"""Running a scenario in its building and recording the result."""

from collections.abc import Sequence
from copy import copy
from dataclasses import asdict, replace
from pathlib import Path

import numba

from exeunt.agents.calibration import CALIBRATIONS, Calibration
from exeunt.agents.domain.domain import Domain
from exeunt.agents.population.occupants import draw_occupants
from exeunt.agents.simulation import Observer, Simulation
from exeunt.errors import Interrupted, SettingError
from exeunt.fields.raster import cell_for
from exeunt.files import replacing
from exeunt.floorplan.assembly import assemble, counting_lines
from exeunt.floorplan.building import Building
from exeunt.results.caveats import EmptyFloor, question_documents, question_text
from exeunt.results.hdf5_writing import NewHdf5File
from exeunt.results.result import Result
from exeunt.results.result_file import write_result
from exeunt.running.domain_cache import DomainCache
from exeunt.running.interrupting import place_for_incomplete, stopping_between_steps
from exeunt.running.narrow_doors import narrow_door_notices
from exeunt.running.outcome import crossing_table, outcome_notices, people_table, stair_walk_table
from exeunt.running.recorders.areas import AreaRecorder
from exeunt.running.recorders.density import DensityRecorder
from exeunt.running.recorders.progress import Progress, ProgressReporter
from exeunt.running.recorders.registry import MEASURE_RECORDERS
from exeunt.running.recorders.stairs import StairRecorder
from exeunt.running.recorders.trajectories import TrajectoryRecorder
from exeunt.scenario.loading import as_toml
from exeunt.scenario.setting_warnings import setting_notices
from exeunt.scenario.settings import Scenario

_MAY_EXPLAIN_NO_EXIT = ("hidden-walls", "hidden-doors", "shut-openings", "walls-without-floor", "no-doors")
"""The codes of the reading's warnings that are repeated when a building is refused for having no exit."""
_MOST_QUOTED = 3
"""The most questions that such a refusal quotes."""


class Evacuation:
    """A scenario with its building read and its grids made, ready to run under any seed."""

    def __init__(
        self, scenario: Scenario, building: Building | None = None, domain_cache: DomainCache | None = None
    ) -> None:
        self.scenario, self._domain_cache = scenario, domain_cache or DomainCache()
        self.building = building or assemble(scenario)
        if not any(storey.exits for storey in self.building.storeys):
            raise _no_exit_error(self.building)
        self.floor_areas = self._domain_cache.floor_areas(self.building)
        self._lines = tuple(counting_lines(scenario, self.building))
        self._areas = {
            area.name: self.floor_areas.measured(area, f"areas[{n}]") for n, area in enumerate(scenario.areas)
        }

    def with_building(self, building: Building) -> "Evacuation":
        """Return a copy that runs the same people from the same places in another building.

        That building must have at least the same floor and exits.
        """
        other = copy(self)
        other.building = building
        return other

    def domain(self, radius: float) -> Domain:
        """Return the domain, with a grid fine enough for bodies of `radius` metres or more."""
        cell = cell_for((storey.walkable for storey in self.building.storeys), radius, self.scenario.run.cell_size)
        return self._domain_cache.domain(self.building, cell, self._lines)

    def run(
        self,
        *,
        seed: int | None = None,
        output: Path | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
        calibration: Calibration | None = None,
        extra_observers: Sequence[Observer] = (),
    ) -> Result:
        """Run once and return the result.

        With `output`, it is stored in that HDF5 file, with its trajectories. `calibration` replaces the scenario's
        named one, for fitting. `extra_observers` are called along with the usual recorders.
        """
        scenario = self.scenario
        if seed is not None:
            scenario = scenario.model_copy(update={"run": scenario.run.model_copy(update={"seed": seed})})
        calibration = calibration or CALIBRATIONS[scenario.run.calibration]
        occupants = draw_occupants(scenario, self.floor_areas, calibration)
        empty = self.floor_areas.area_left_empty(occupants.people)
        whole = sum(storey.walkable.area for storey in self.building.storeys)
        domain = self.domain(float(occupants.people["radius"].min()))
        most_threads = int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
        simulation = Simulation(domain, occupants, calibration, scenario, min(threads or most_threads, most_threads))
        density, areas = DensityRecorder(domain), AreaRecorder(self._areas, len(occupants.people))
        stairs = StairRecorder()
        measures = {name: MEASURE_RECORDERS[name](domain, self._areas) for name in scenario.output.measures}
        observers: list[Observer] = [density, *measures.values(), *extra_observers]
        observers += [stairs] if self.building.stairs else []
        observers += [areas] if self._areas else []
        observers += [ProgressReporter(progress)] if progress else []

        def outcome() -> Result:
            crossings = crossing_table(simulation)
            return Result(
                people=people_table(simulation),
                crossings=crossings,
                doors=domain.gates[: len(domain.counted)],
                storeys=self.building.storeys,
                density=density.maps(),
                stairs=self.building.stairs,
                stair_walks=stair_walk_table(simulation),
                stair_samples=stairs.samples(),
                areas=areas.series(),
                warnings=(
                    *self.building.warnings,
                    *setting_notices(scenario),
                    *occupants.notices,
                    *outcome_notices(simulation),
                    *narrow_door_notices(scenario, domain, crossings),
                ),
                timing=asdict(simulation.timing),
                scenario=as_toml(scenario),
                path=output,
                measures=simulation.measures() | {name: recorder.measure() for name, recorder in measures.items()},
                reading=self.building.reading,
                questions=self.building.questions,
                floor_left_empty=EmptyFloor(round(empty, 2), round(empty / whole, 4)),
            )

        if output is None:
            simulation.run(observers)
            return outcome()
        with replacing(output) as draft, stopping_between_steps(simulation):
            with NewHdf5File(draft.path) as file:
                recorder = TrajectoryRecorder(file, scenario.output.fps, simulation)
                simulation.run([*observers, recorder] if scenario.output.fps else observers)
                recorder.flush()
                write_result(file, result := outcome(), domain.surface_of[: len(domain.counted)].tolist())
            if not result.complete:
                draft.target = place_for_incomplete(output)
        if simulation.must_stop:
            raise Interrupted(f"Stopped after {simulation.now:,.1f} s. What there is so far is in {draft.target}.")
        return replace(result, path=draft.target, warnings=(*result.warnings, *draft.notices()))


def _no_exit_error(building: Building) -> SettingError:
    """Return the refusal of a building without an exit, with the questions and warnings that may explain it."""
    lines = [
        "the building has no exit. Add one to the scenario, as [[exits]] with line = [[x0, y0], [x1, y1]]; "
        "`exeunt inspect --picture` shows the coordinates, and `exeunt init` writes a scenario for a drawing."
    ]
    if questions := question_documents(building.questions[:_MOST_QUOTED]):
        lines.append("The reading is unsure. `exeunt inspect` lists its questions with their answers, these first:")
        lines += [f"{number}. {question_text(question)}" for number, question in enumerate(questions, 1)]
    lines += [f"- {notice.message}" for notice in building.warnings if notice.code in _MAY_EXPLAIN_NO_EXIT]
    return SettingError("\n".join(lines))
