"""What the step loop asks of a movement model."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.state.step_context import StepContext
from exeunt.measures import Measure


class Model(ABC):
    """One is made for each run."""

    @abstractmethod
    def decide(self, context: StepContext) -> None:
        """Set each body's `heading` from its `goal` and `desired_speed`. Bodies keep their rows until the next decision."""

    @abstractmethod
    def move(self, context: StepContext, ghosts: NDArray[np.int32], steps: int) -> None:
        """Take so many time steps. Each ends with `moving.advance`, and then `seams.follow_bodies` for the ghosts."""

    def measures(self) -> dict[str, Measure]:
        return {}
