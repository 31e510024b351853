"""Recording everyone's trajectory into the result file."""

import numpy as np

from exeunt.agents.simulation import Simulation
from exeunt.agents.stepping.building_coordinates import surface_map_of, trace_frame
from exeunt.results.hdf5_writing import NewHdf5File
from exeunt.results.result_file import TRAJECTORY, create_trajectory

_ROWS_PER_WRITE = 65_536


class TrajectoryRecorder:
    """Streams positions at exact frame times, whatever the time step."""

    def __init__(self, file: NewHdf5File, fps: float, simulation: Simulation) -> None:
        self._file, self._dataset = file, create_trajectory(file, fps)
        self._fps, self._surface_map = float(fps), surface_map_of(simulation.domain)
        self._frame = self._rows = 0
        self._pending = np.empty(_ROWS_PER_WRITE + len(simulation.people), TRAJECTORY)
        # On nobody, so that compiling is over before the clock starts.
        trace_frame(simulation.bodies[:0], self._surface_map, 0, 0.0, 0.0, self._pending)

    def observe(self, simulation: Simulation) -> float:
        """Record each frame that is due, and return the time of the next."""
        while (time := self._frame / self._fps) <= simulation.now + 1e-6:
            late, rows = simulation.now - time, self._pending[self._rows :]
            self._rows += trace_frame(simulation.bodies, self._surface_map, self._frame, time, late, rows)
            self._frame += 1
            if self._rows >= _ROWS_PER_WRITE:
                self.flush()
        return time

    def flush(self) -> None:
        """Write the buffered rows to the file."""
        if self._rows:
            self._dataset.resize(len(self._dataset) + self._rows, axis=0)
            self._dataset[-self._rows :] = self._pending[: self._rows]
            self._file.check()
        self._rows = 0
