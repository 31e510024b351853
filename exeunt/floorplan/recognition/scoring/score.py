"""A reading's score: how much of the drawing it leaves unexplained, and the questions that this raises."""

from dataclasses import dataclass, field

from shapely import Geometry

from exeunt.floorplan.building import Question
from exeunt.floorplan.shapes import place_of


@dataclass
class Score:
    """Weights by kind of fault. A weight of 1 is about the whole of one kind of evidence."""

    weights: dict[str, float] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    storey: str | None = None
    """The storey that is being scored."""
    share: float = 1.0
    """That storey's share of the building, by which its weights count."""

    @property
    def total(self) -> float:
        """The sum of the weights. Lower is better."""
        return sum(self.weights.values())

    def weight_of(self, *codes: str) -> float:
        """Return the sum of the weights of these kinds of fault."""
        return sum(self.weights.get(code, 0.0) for code in codes)

    def charge(self, code: str, weight: float) -> None:
        """Count a fault against the reading."""
        if weight:
            self.weights[code] = self.weights.get(code, 0.0) + weight * self.share

    def ask(self, code: str, message: str, mark: Geometry | None, weight: float, subject: str | None = None) -> None:
        """Raise a question. Its `weight` ranks it among the others, and is not charged."""
        place = None if mark is None else place_of(mark)
        self.questions.append(Question(code, message, place, self.storey, (), mark, weight * self.share, subject))
