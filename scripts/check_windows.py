"""Try Exeunt on real Windows Python, under Wine on Linux. The checks are the functions of windows_checks.py.

python scripts/check_windows.py [CHECK ...]
python scripts/check_windows.py --python -m exeunt run sample:school
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import windows_checks
from wine import Wine, windows_path


def passes(wine: Wine, name: str, seconds: float) -> bool:
    """Run one check in an empty folder, print its outcome, and return whether it passed."""
    started = monotonic()
    with TemporaryDirectory(prefix="École du parc ") as folder:
        status = wine.python(windows_path(Path(windows_checks.__file__)), name, seconds=seconds, folder=Path(folder))
    outcome = {0: "passed", None: "TIMED OUT"}.get(status, "FAILED")
    print(f"{name}: {outcome} after {monotonic() - started:.0f} s", flush=True)
    return status == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=f"of {', '.join(windows_checks.CHECKS)}")
    parser.add_argument("--project", type=Path, default=Path(__file__).parents[1], help="the work tree to install")
    parser.add_argument("--timeout", type=float, default=600, metavar="SECONDS", help="for each check")
    parser.add_argument("--python", nargs=argparse.REMAINDER, help="run Windows Python with the remaining arguments")
    options = parser.parse_args()
    if unknown := set(options.checks) - set(windows_checks.CHECKS):
        parser.error(f"no check is called {', '.join(unknown)}. Choose from {', '.join(windows_checks.CHECKS)}.")
    wine = Wine(options.project)
    wine.set_up()
    if options.python:
        status = wine.python(*options.python, seconds=options.timeout)
        if status is None:
            sys.exit(f"Timed out after {options.timeout:g} s.")
        return status
    outcomes = [passes(wine, name, options.timeout) for name in options.checks or windows_checks.CHECKS]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
