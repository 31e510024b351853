"""The base class of movement models: what the step loop asks of one."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.step_context import StepContext
from exeunt.measures import Measure


class Model(ABC):
    """Turns everyone's intent into motion. One is made for each run."""

    @abstractmethod
    def decide(self, context: StepContext) -> None:
        """Set each body's heading from its desired direction and speed. Rows stay fixed until the next decision."""

    @abstractmethod
    def move(self, context: StepContext, ghosts: NDArray[np.int32], steps: int) -> None:
        """Take `steps` time steps. Each ends with `movement.advance`, then `stair_seams.move_ghosts` for ghosts."""

    def measures(self) -> dict[str, Measure]:
        """Return the model's own measures of the run, by name. By default there are none."""
        return {}
