"""Exeunt: an evacuation simulator for large buildings. Only the names exported here are public."""

from typing import TYPE_CHECKING, Any

from exeunt.errors import ExeuntError

if TYPE_CHECKING:
    from exeunt.api import (
        Result,
        Scenario,
        audit,
        compare,
        export,
        init,
        inspect,
        load,
        open_result,
        reproduce,
        run,
        study,
        verify,
        view,
    )

__all__ = [
    "ExeuntError",
    "Result",
    "Scenario",
    "audit",
    "compare",
    "export",
    "init",
    "inspect",
    "load",
    "open_result",
    "reproduce",
    "run",
    "study",
    "verify",
    "view",
]


def __getattr__(name: str) -> Any:
    # On demand, so that `exeunt --help` imports no numerical library.
    if name in __all__:
        from exeunt import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
