"""One run as it travels to a worker. It carries its building, so a worker needs no file and reads no drawing."""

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


@dataclass(frozen=True)
class Job(Generic[Outcome]):
    work: Callable[[Evacuation, int], Outcome]
    """A module's own function, or a partial of one. It is given the evacuation and the seed."""
    packed_scenario: bytes
    seed: int


class Buildings:
    """Assembles scenarios' buildings, reading each drawing once however they correct it."""

    def __init__(self) -> None:
        self._readings: dict[str, Building] = {}

    def of(self, scenario: Scenario) -> Building:
        key = reading_key(scenario)
        known = self._readings.pop(key, None)
        reading = self._readings[key] = known or read_storeys(scenario)
        if len(self._readings) > _MOST_READINGS:
            del self._readings[next(iter(self._readings))]
        building = assemble(scenario, reading)
        return replace(building, storeys=tuple(replace(each, strokes=MultiLineString()) for each in building.storeys))


def pack_scenario(scenario: Scenario, building: Building) -> bytes:
    """Packed once for all its seeds."""
    return pickle.dumps((scenario, building))


class JobExecutor:
    """Does jobs, and keeps what later ones can use again."""

    def __init__(self) -> None:
        self._domain_cache = DomainCache()
        self._unpacked = lru_cache(4)(self._unpack)
        # A cluster's worker may have several threads, which would share what is kept here.
        self._turn = Lock()

    def perform(self, job: Job[Outcome]) -> Outcome:
        with self._turn:
            return job.work(self._unpacked(job.packed_scenario), job.seed)

    def _unpack(self, packed_scenario: bytes) -> Evacuation:
        scenario, building = pickle.loads(packed_scenario)
        return Evacuation(scenario, building, self._domain_cache)
