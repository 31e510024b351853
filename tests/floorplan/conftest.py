import pytest

from exeunt.floorplan.dxf import read_plan
from exeunt.floorplan.dxf.document import open_document
from exeunt.floorplan.dxf.drawing import Findings
from exeunt.floorplan.dxf.flattening import flatten
from exeunt.floorplan.dxf.tables import Tables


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
        return flatten(Tables(*open_document(tmp_path / "plan.dxf", Findings())), Findings())

    return save_and_flatten
