"""Install Exeunt as a user would, each time into a clean environment, and try it there.

python scripts/check_release.py [wheel] [git] [oldest]
"""

import json
import os
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

PROJECT = Path(__file__).resolve().parents[1]


def install(folder: Path, *requirements: str) -> Path:
    """Return the new environment's folder of programs."""
    venv.create(folder / "venv", with_pip=True)
    programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([programs / "python", "-m", "pip", "install", "-q", *requirements], check=True)
    return programs


def cloned(folder: Path) -> Path:
    """So that only what is committed is tried."""
    subprocess.run(["git", "clone", "-q", PROJECT, folder / "clone"], check=True)
    return folder / "clone"


def built_wheel(folder: Path) -> str:
    command = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, cloned(folder)]
    subprocess.run(command, check=True)
    return str(next(folder.glob("exeunt-*.whl")))


def audit_elsewhere(folder: Path, programs: Path) -> None:
    [package] = (folder / "venv").rglob("site-packages/exeunt")
    for path in [package, *package.rglob("*")]:
        path.chmod(path.stat().st_mode & ~0o222)
    before = {path: path.stat().st_mtime_ns for path in package.rglob("*")}
    (elsewhere := folder / "École du parc").mkdir()
    command = [programs / "exeunt", "audit", "sample:school", "--runs", "2", "--json"]
    done = subprocess.run(command, cwd=elsewhere, env=_environment(folder), stdout=subprocess.PIPE)
    if done.returncode not in (0, 3) or not (elsewhere / "report.html").exists():
        sys.exit("The audit failed.")
    # Permissions do not hold back an administrator.
    if before != {path: path.stat().st_mtime_ns for path in package.rglob("*")}:
        sys.exit("The audit wrote into the package's folder.")
    print(f"The sample school empties in {json.loads(done.stdout)['evacuation_time']['mean']:.0f} s.")


def wheel(folder: Path) -> None:
    audit_elsewhere(folder, install(folder, built_wheel(folder)))


def git(folder: Path) -> None:
    audit_elsewhere(folder, install(folder, f"git+{PROJECT.as_uri()}"))


def oldest(folder: Path) -> None:
    """The tests, with each dependency at its lower bound."""
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = [requirement.replace(">=", "==") for requirement in project["dependencies"]]
    programs = install(folder, "-e", f"{cloned(folder)}[dev]", *pins)
    command = [programs / "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
    subprocess.run(command, cwd=folder / "clone", env=_environment(folder), check=True)


def _environment(folder: Path) -> dict[str, str]:
    kept = {key: value for key, value in os.environ.items() if key != "PYTHONPATH" and not key.startswith("NUMBA_")}
    return kept | {"EXEUNT_CACHE_DIR": str(folder / "cache")}


if __name__ == "__main__":
    checks = {check.__name__: check for check in (wheel, git, oldest)}
    if unknown := set(sys.argv[1:]) - set(checks):
        sys.exit(f"No check is called {', '.join(unknown)}. Choose from {', '.join(checks)}.")
    os.environ.pop("PYTHONPATH", None)
    for name in sys.argv[1:] or checks:
        print(f"{name}:", flush=True)
        with TemporaryDirectory() as temporary:
            checks[name](Path(temporary))
