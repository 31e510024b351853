import pytest

from exeunt.floorplan.drawing import ReadingNotes
from exeunt.floorplan.formats.dxf.document import open_document
from exeunt.floorplan.formats.dxf.flattening import flatten
from exeunt.floorplan.formats.dxf.tables import Tables
from exeunt.floorplan.plan_file import read_plan


@pytest.fixture
def read(tmp_path):
    def save_and_read(document, fmt="asc", **options):
        document.saveas(tmp_path / "plan.dxf", fmt=fmt)
        return read_plan(tmp_path / "plan.dxf", **options)

    return save_and_read


@pytest.fixture
def flattened(tmp_path):
    def save_and_flatten(document):
        document.saveas(tmp_path / "plan.dxf")
        return flatten(Tables(*open_document((tmp_path / "plan.dxf").read_bytes(), ReadingNotes())), ReadingNotes())

    return save_and_flatten
