import os
import shutil
import subprocess
import sys
from pathlib import Path

import grimp
import pytest

import exeunt
from exeunt.kernel_sources import kernel_sources

PACKAGE = Path(exeunt.__file__).parent
KERNEL = """
from exeunt import compiling
from .figures import FIGURE, LIMIT, FASTEST

@compiling.kernel
def total():
    return FIGURE + LIMIT + FASTEST
"""
FIGURES = """
from pathlib import Path
from exeunt.scenario.values import FASTEST
from exeunt.elsewhere import LIMIT

FIGURE = float(Path(__file__).with_name("figure.csv").read_text())
"""
CALL = "from exeunt.novel.adding import total; print(total(), len(total.stats.cache_misses))"


@pytest.fixture
def copy(tmp_path):
    """The package, with a kernel in a new folder that adds up constants from three places."""
    package = shutil.copytree(PACKAGE, tmp_path / "exeunt", ignore=shutil.ignore_patterns("__pycache__"))
    (package / "novel").mkdir()
    for name, text in {"__init__.py": "", "adding.py": KERNEL, "figures.py": FIGURES, "figure.csv": "100"}.items():
        (package / "novel" / name).write_text(text)
    (package / "elsewhere.py").write_text("LIMIT = 20")
    append(package / "scenario" / "values.py", "FASTEST = 3")
    return package


def append(path, text):
    path.write_text(f"{path.read_text(encoding='utf-8')}\n{text}\n", encoding="utf-8")


def total_and_compilations(package):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(package.parent / "cache"), "PYTHONPATH": str(package.parent)}
    command = [sys.executable, "-B", "-c", CALL]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return tuple(map(float, done.stdout.split()))


def test_a_kernel_is_compiled_again_when_what_it_takes_from_elsewhere_changes(copy):
    assert total_and_compilations(copy) == (123, 1)
    for unrelated in ("auditing/audit.py", "floorplan/plan_file.py", "auditing/report/templates/report.html.jinja"):
        append(copy / unrelated, "# edited")
    assert total_and_compilations(copy) == (123, 0)
    append(copy / "scenario" / "values.py", "FASTEST = 4")
    assert total_and_compilations(copy) == (124, 1)
    append(copy / "elsewhere.py", "LIMIT = 30")
    assert total_and_compilations(copy) == (134, 1)
    (copy / "novel" / "figure.csv").write_text("200")
    assert total_and_compilations(copy) == (234, 1)


def test_a_kernel_that_the_search_misses_is_never_out_of_date(copy):
    (copy / "novel" / "adding.py").write_text(
        KERNEL.replace("@compiling.kernel", "jit = compiling.kernel\n@jit").replace("FIGURE + ", "")
    )
    assert total_and_compilations(copy) == (23, 1)
    append(copy / "elsewhere.py", "LIMIT = 30")
    assert total_and_compilations(copy) == (33, 1)


@pytest.mark.parametrize(
    "line",
    [
        "import exeunt.far",
        "import exeunt.far as near",
        "from exeunt import far",
        "from ..far import *",
        "from .. import (\n    errors,  # (one)\n    far,\n)",
        "def late():\n    try:\n        pass\n    except OSError:\n        from exeunt.far import X",
        "from importlib import import_module\nimport_module('exeunt.' + 'far')",
        "import exeunt.far\nTEXT = '''\ndef inside_a_string'''",
    ],
)
def test_every_form_of_import_is_followed(copy, line):
    (copy / "far.py").touch()
    assert copy / "far.py" not in kernel_sources(copy)
    append(copy / "novel" / "figures.py", line)
    assert copy / "far.py" in kernel_sources(copy)


def test_the_sources_hold_all_that_another_reader_of_imports_finds():
    graph = grimp.build_graph("exeunt", cache_dir=None)
    paths = [path.relative_to(PACKAGE.parent) for path in kernel_sources(PACKAGE) if path.suffix == ".py"]
    covered = {".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in paths}
    assert {"exeunt.compiling", "exeunt.scenario.values"} <= covered
    assert {imported for module in covered for imported in graph.find_modules_directly_imported_by(module)} <= covered
