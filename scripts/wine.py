"""Real Windows Python under Wine, with a work tree of Exeunt installed in a virtual environment."""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import platformdirs

_PYTHON = "3.13"
"""With an older one, Dask's clock spins for ever under Wine."""
_ONLY_ON_WINDOWS = ["colorama", "tzdata"]
"""pip judges a requirement's markers by the system that it runs on, so it would miss these."""
_PROGRAMS = ("wine", "wineserver", "micromamba", "x86_64-w64-mingw32-gcc")
_RANDOM_BYTES = """
unsigned char SystemFunction036(void *buffer, unsigned long length);
__declspec(dllexport) int ProcessPrng(void *buffer, unsigned long long length) {
    return SystemFunction036(buffer, (unsigned long)length);
}
"""


def windows_path(path: Path) -> str:
    """Return the name that a Windows program has for this file."""
    return "Z:" + str(path.resolve()).replace("/", "\\")


class Wine:
    """Each work tree has a Wine of its own. They share Python and the libraries."""

    def __init__(self, project: Path) -> None:
        self._project = project.resolve()
        self._root = platformdirs.user_cache_path("exeunt-wine")
        self._home = self._root / f"tree-{_digest(str(self._project))}"
        self._base, self._venv = self._root / f"python-{_PYTHON}", self._home / "venv"
        inherited = {
            key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "NUMBA_", "EXEUNT_"))
        }
        self._environment = inherited | {
            "WINEPREFIX": str(self._home / "prefix"),
            "WINEDEBUG": "-all",
            # Python's `platform` crashes in Wine 8's wbemprox, and does without it. The rest would open windows.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;wbemprox,mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
            "WINEPATH": f"{windows_path(self._base)};{windows_path(self._base / 'Library' / 'bin')}",
        }

    def set_up(self) -> None:
        """Make what the cache lacks, and install the work tree as it is now."""
        if missing := [program for program in _PROGRAMS if not shutil.which(program)]:
            sys.exit(f"Missing: {', '.join(missing)}. Install micromamba, wine, wine64 and gcc-mingw-w64-x86-64.")
        if not (self._base / "bcryptprimitives.dll").exists():
            self._fetch_python()
        libraries = self._libraries()
        if not (self._venv / "Scripts" / "python.exe").exists():
            self._make_environment()
        packages = self._venv / "Lib" / "site-packages"
        (packages / "libraries.pth").write_text(windows_path(libraries), encoding="utf-8")
        self._install_project(packages)

    def python(self, *arguments: str, seconds: float, folder: Path | None = None) -> int | None:
        """Return the exit status of the environment's Python, or None if its time ran out."""
        return self._run(str(self._venv / "Scripts" / "python.exe"), *arguments, seconds=seconds, folder=folder)

    def _run(self, *command: str, seconds: float, folder: Path | None = None) -> int | None:
        # Windows Python cannot start with a Linux file as a standard stream, so all three are pipes.
        with subprocess.Popen(
            ["wine", *command],
            cwd=folder,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            relay = Thread(target=_relay, args=[process])
            relay.start()
            try:
                return process.wait(seconds)
            except subprocess.TimeoutExpired:
                return None
            finally:
                subprocess.run(["wineserver", "--kill"], env=self._environment, check=False)
                relay.join()

    def _make_environment(self) -> None:
        """By hand, because `venv` copies with a function that Wine 8 lacks."""
        for folder in ("Scripts", "Lib/site-packages"):
            (self._venv / folder).mkdir(parents=True, exist_ok=True)
        if self._run("winecfg", "-v", "win10", seconds=600) != 0:
            sys.exit("Wine could not be set up.")
        (self._venv / "pyvenv.cfg").write_text(f"home = {windows_path(self._base)}\n", encoding="utf-8")
        shutil.copy(self._base / "Lib/venv/scripts/nt/venvlauncher.exe", self._venv / "Scripts" / "python.exe")

    def _fetch_python(self) -> None:
        shutil.rmtree(self._base, ignore_errors=True)
        source = ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
        subprocess.run(["micromamba", "create", "-qy", "-p", self._base, *source, f"python={_PYTHON}"], check=True)
        # Wine 8 lacks this library, which pydantic needs.
        build = ["x86_64-w64-mingw32-gcc", "-shared", "-xc", "-", "-ladvapi32", "-o", "bcryptprimitives.dll"]
        subprocess.run(build, cwd=self._base, input=_RANDOM_BYTES, text=True, check=True)

    def _libraries(self) -> Path:
        """Return the folder with the Windows builds of the project's dependencies."""
        settings = tomllib.loads((self._project / "pyproject.toml").read_text(encoding="utf-8"))
        wanted = [*settings["project"]["dependencies"], *_ONLY_ON_WINDOWS]
        folder = self._root / f"libraries-{_digest(repr([_PYTHON, wanted]))}"
        if not folder.exists():
            draft = folder.with_suffix(".partial")
            _install(draft, "--platform", "win_amd64", "--python-version", _PYTHON, "--only-binary=:all:", *wanted)
            draft.rename(folder)
        return folder

    def _install_project(self, packages: Path) -> None:
        with TemporaryDirectory() as temporary:
            # From a copy, because a build leaves files in its tree and picks up those of earlier builds.
            copy = Path(temporary, "project")
            shutil.copytree(self._project, copy, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
            _install(packages, "--no-deps", str(copy))
        # A new date would make numba compile again. Exeunt's own hash notices a real change.
        for source in (packages / "exeunt").rglob("*.py"):
            os.utime(source, (1e9, 1e9))


def _install(target: Path, *arguments: str) -> None:
    command = [sys.executable, "-m", "pip", "install", "-qq", "--no-compile", "--upgrade", "--target", str(target)]
    subprocess.run([*command, *arguments], check=True)


def _relay(process: subprocess.Popen[bytes]) -> None:
    for line in process.stdout or ():
        print(line.decode(errors="replace").rstrip(), flush=True)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
