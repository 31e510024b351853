import pytest

from exeunt.floorplan.dxf import read_plan


@pytest.fixture
def read(tmp_path):
    def save_and_read(document, fmt="asc", **options):
        document.saveas(tmp_path / "plan.dxf", fmt=fmt)
        return read_plan(tmp_path / "plan.dxf", **options)

    return save_and_read
