"""The reading's verdict, its questions and the floor left empty, as root attributes of a result file."""

import json
from typing import Any

import h5py
import shapely

from exeunt.floorplan.building import Answer, Question
from exeunt.results.caveats import EmptyFloor, question_documents
from exeunt.results.result import Result


def write_caveats(file: h5py.File, result: Result) -> None:
    """Write the attributes `reading`, `questions` and `floor_left_empty`, as far as the result has them."""
    if result.reading is not None:
        marks = [None if question.mark is None else question.mark.wkt for question in result.questions]
        rows = [row | {"mark": mark} for row, mark in zip(question_documents(result.questions), marks, strict=True)]
        file.attrs.update(reading=result.reading, questions=json.dumps(rows))
    if result.floor_left_empty is not None:
        file.attrs["floor_left_empty"] = json.dumps(result.floor_left_empty._asdict())


def read_caveats(file: h5py.File) -> dict[str, Any]:
    """Return those three fields of a `Result`. The attributes are optional, and a missing one is None or empty."""
    floor = json.loads(file.attrs.get("floor_left_empty", "null"))
    return {
        "reading": file.attrs.get("reading"),
        "questions": tuple(map(_question, json.loads(file.attrs.get("questions", "[]")))),
        "floor_left_empty": floor and EmptyFloor(floor["area"], floor["share"]),
    }


def _question(row: dict[str, Any]) -> Question:
    answers = tuple(Answer(answer["meaning"], answer["lines"]) for answer in row["answers"])
    place = row["place"] and tuple(row["place"])
    return Question(row["code"], row["message"], place, row["storey"], answers, shapely.from_wkt(row["mark"]))
