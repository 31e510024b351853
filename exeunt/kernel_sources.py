"""Which files of the package can end up in compiled code.

numba bakes in the functions, constants and types that a kernel names. Each of them reaches the kernel's module by an
import, so following the imports finds them all, wherever they lie.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path

_HAS_KERNEL = re.compile(rb"@[\w.]*kernel\b")
_IMPORTS_BY_NAME = re.compile(rb"\b(import_module|__import__)\(")
_DEFINITION = re.compile(rb"\n(@|def |class )")
_NEVER_BAKED_IN = {".pyc", ".jinja", ".html", ".css", ".js", ".dxf"}
"""Pages and drawings. Any other file counts as data, since nothing tells which module reads it."""


def kernel_sources(package: Path) -> list[Path]:
    """Return the modules with kernels, all that they import from the package, and the package's data files."""
    files = list(_files_in(package))
    modules = {_module_name(path, package): path for path in files if path.suffix == ".py"}
    texts = {name: path.read_bytes() for name, path in modules.items()}
    waiting = {name for name, text in texts.items() if b"kernel" in text and _HAS_KERNEL.search(text)}
    found: set[str] = set()
    while waiting:
        found.add(name := waiting.pop())
        if b"import_" in texts[name] and _IMPORTS_BY_NAME.search(texts[name]):
            return files
        home = name if modules[name].stem == "__init__" else name.rpartition(".")[0]
        for wanted in _imported(_opening_of(texts[name]).body, home):
            module = wanted if wanted in modules else wanted.rpartition(".")[0]
            if module in modules and module not in found:
                waiting.add(module)
    return [path for path in files if path.suffix != ".py" or _module_name(path, package) in found]


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__" or path.suffix in _NEVER_BAKED_IN:
            continue
        if path.is_dir():
            yield from _files_in(path)
        else:
            yield path


def _module_name(path: Path, package: Path) -> str:
    return ".".join((*path.parts[len(package.parts) - 1 : -1], path.stem)).removesuffix(".__init__")


def _opening_of(text: bytes) -> ast.Module:
    """Return the module up to the first definition after its last import. Parsing the rest would delay each start."""
    if definition := _DEFINITION.search(text, text.rfind(b"import") + 1):
        with suppress(SyntaxError):  # The cut may fall inside a string.
            return ast.parse(text[: definition.start()])
    return ast.parse(text)


def _imported(statements: Iterable[ast.AST], home: str) -> Iterator[str]:
    """Yield the full name of each thing imported, at any depth. `home` is where relative imports start."""
    for statement in statements:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):
            module = resolve_name("." * statement.level + (statement.module or ""), home)
            yield from (f"{module}.{alias.name}" for alias in statement.names)
        else:
            for block in ("body", "orelse", "handlers", "finalbody", "cases"):
                yield from _imported(getattr(statement, block, ()), home)
