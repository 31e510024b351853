"""What must be said beside an evacuation time: that the reading is unsure, and that floor was left empty.

The wording takes the JSON documents, so that the terminal, the pictures and the pages all say the same.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from exeunt.floorplan.building import Question

Document = Mapping[str, Any]

_LEAST_AREA, _LEAST_SHARE = 4.0, 0.01
"""Empty floor below both this area in m² and this share is a few gaps behind furniture, and goes unsaid."""
_WORST_FIRST = ("unsure", None, "confirmed", "trusted")


class EmptyFloor(NamedTuple):
    """The floor that has no way out and on which nobody was put: its area in m², and its share of all the floor."""

    area: float
    share: float


def question_documents(questions: Iterable["Question"]) -> list[dict[str, Any]]:
    """Return the questions as the JSON documents list them."""
    return [
        {
            "code": question.code,
            "message": question.message,
            "place": None if question.place is None else [round(float(each), 3) for each in question.place],
            "storey": question.storey,
            "answers": [{"meaning": answer.meaning, "lines": answer.lines} for answer in question.answers],
        }
        for question in questions
    ]


def worst_of(documents: Sequence[Document]) -> dict[str, Any]:
    """Return the `reading`, `questions` and `floor_left_empty` that hold for several runs taken together.

    That is the worst verdict, each question once, and the most empty floor. A run without a verdict is not trusted.
    """
    questions = {
        (question["code"], question["message"], str(question["place"]), question["storey"]): question
        for document in documents
        for question in document.get("questions", ())
    }
    floors = [document["floor_left_empty"] for document in documents if document.get("floor_left_empty")]
    return {
        "reading": min((document.get("reading") for document in documents), key=_WORST_FIRST.index, default=None),
        "questions": list(questions.values()),
        "floor_left_empty": max(floors, key=lambda floor: floor["area"], default=None),
    }


def verdict_text(document: Document) -> str:
    """Return a sentence that gives a document's verdict on the reading."""
    count = len(document["questions"])
    return {
        "trusted": "The reading is trusted: it raised no question.",
        "confirmed": "The reading is confirmed: the scenario answers every question.",
        "unsure": f"The reading is unsure: {count} {'question is' if count == 1 else 'questions are'} open.",
        None: "No verdict on the reading was stored.",
    }[document["reading"]]


def caveats_of(document: Document, *, is_worst: bool = False) -> list[str]:
    """Return what must be said beside the time in a run's, audit's or study's document; often nothing.

    `is_worst` says that the document is of several buildings, and gives the most empty floor in any.
    """
    caveats = []
    if document["reading"] == "unsure":
        caveats.append(f"{verdict_text(document)} The building may differ from the one that was simulated.")
    floor = document["floor_left_empty"]
    if floor and (floor["area"] >= _LEAST_AREA or floor["share"] >= _LEAST_SHARE):
        share = f"{floor['share']:.0%}" if floor["share"] >= _LEAST_SHARE else "under 1%"
        caveats.append(
            f"{'Up to ' * is_worst}{floor['area']:,.0f} m² of the floor ({share}) has no way out, "
            "and nobody was put there."
        )
    return caveats


def question_text(question: Document) -> str:
    """Return a question's message, followed by its place and storey."""
    where = [] if question["place"] is None else ["at ({:z.2f}, {:z.2f})".format(*question["place"])]
    where += [f'on storey "{question["storey"]}"'] if question["storey"] else []
    place = " ".join(where)
    return f"{question['message']} {place[0].upper()}{place[1:]}." if place else str(question["message"])
