"""A run is known by what it depends on: its scenario with every drawing's content, and its seed."""

import hashlib
import json
from pathlib import Path
from typing import Any

from exeunt.scenario.input_files import hash_of
from exeunt.scenario.settings import Scenario

_NOT_IN_IDENTITY: Any = {"audit": True, "output": {"fps"}, "run": {"seed"}}
"""The settings that are left out of a scenario's identity."""
_PEOPLE = {"people", "sources", "run", "output", "audit"}


class Identities:
    """Gives each scenario a hash to store its runs under. Each drawing is hashed once."""

    def __init__(self) -> None:
        self.hashes: dict[Path, str] = {}

    def of(self, scenario: Scenario) -> str:
        """Return a scenario's identity. Keys at their default do not count, so a new key changes no identity."""
        tables = scenario.model_dump(mode="json", exclude_defaults=True, exclude=_NOT_IN_IDENTITY)
        for plan in (tables.get("plan", {}), *tables.get("storeys", ())):
            if "file" in plan:
                path = Path(plan["file"])
                plan["file"] = self.hashes[path] = self.hashes.get(path) or hash_of(path)
        # Not sorted: the order of a mixture's or a table's keys can decide who draws which random number.
        text = json.dumps({key: value for key, value in tables.items() if value or key not in ("run", "output")})
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def building_key(scenario: Scenario) -> int:
    """Return a hash that is the same for scenarios that differ only in their people and run settings."""
    return hash(scenario.model_dump_json(exclude=_PEOPLE))


def run_name(identity: str, seed: int) -> str:
    """Return a run's name. It starts with a letter, or a spreadsheet might take it for a number."""
    return f"s{identity}-{seed}"
