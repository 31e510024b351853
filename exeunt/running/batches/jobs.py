"""Jobs, and the executor that does them. A job carries its building, so a worker needs no file or drawing."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from threading import Lock
from typing import Generic, TypeVar

from shapely import MultiLineString

from exeunt.floorplan.assembly import assemble
from exeunt.floorplan.building import Building
from exeunt.floorplan.storeys import read_storeys, reading_key
from exeunt.running.domain_cache import DomainCache
from exeunt.running.evacuation import Evacuation
from exeunt.scenario.settings import Scenario

Outcome = TypeVar("Outcome")

_MOST_READINGS = 16
"""The most imported plans that `BuildingCache` keeps."""


@dataclass(frozen=True)
class Job(Generic[Outcome]):
    """One run for a worker: the function to call, the scenario from `pack_scenario`, and the seed."""

    work: Callable[[Evacuation, int], Outcome]
    """A module-level function, or a partial of one, so that it pickles. It takes the evacuation and the seed."""
    packed_scenario: bytes
    seed: int


class BuildingCache:
    """Assembles scenarios' buildings, reading each drawing once however they correct it."""

    def __init__(self) -> None:
        self._readings: dict[str, Building] = {}

    def of(self, scenario: Scenario) -> Building:
        """Return the scenario's building, without the drawing's own lines, which no run needs."""
        key = reading_key(scenario)
        known = self._readings.pop(key, None)
        reading = self._readings[key] = known or read_storeys(scenario)
        if len(self._readings) > _MOST_READINGS:
            del self._readings[next(iter(self._readings))]
        building = assemble(scenario, reading)
        return replace(building, storeys=tuple(replace(each, strokes=MultiLineString()) for each in building.storeys))


def pack_scenario(scenario: Scenario, building: Building) -> bytes:
    """Return a scenario and its building pickled for a job. The jobs of all its seeds can share these bytes."""
    return pickle.dumps((scenario, building))


class JobExecutor:
    """Does jobs one at a time, and keeps the unpacked scenarios and domains for later ones."""

    def __init__(self) -> None:
        self._domain_cache = DomainCache()
        self._unpacked = lru_cache(4)(self._unpack)
        # A cluster's worker may have several threads, which would share what is kept here.
        self._lock = Lock()

    def perform(self, job: Job[Outcome]) -> Outcome:
        """Do a job, and return what its function returns."""
        with self._lock:
            return job.work(self._unpacked(job.packed_scenario), job.seed)

    def _unpack(self, packed_scenario: bytes) -> Evacuation:
        scenario, building = pickle.loads(packed_scenario)
        return Evacuation(scenario, building, self._domain_cache)
