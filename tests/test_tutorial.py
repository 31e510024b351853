import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_tutorial_works_as_it_is_written(tmp_path):
    shutil.copy(ROOT / "samples" / "school.dxf", tmp_path)
    page = (ROOT / "docs" / "guide" / "tutorial.md").read_text(encoding="utf-8")
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "toml":
            (tmp_path / block.split()[1]).write_text(block, encoding="utf-8")
            continue
        for command in block.splitlines():
            done = subprocess.run(
                [sys.executable, "-m", *command.split()], cwd=tmp_path, env=os.environ | {"BROWSER": "true"}
            )
            assert done.returncode in ((0, 3) if "audit" in command else (0,)), command
    assert {"plan.png", "run.html", "report.html"} <= {path.name for path in tmp_path.iterdir()}
    with (tmp_path / "remedies" / "differences.csv").open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == 2
