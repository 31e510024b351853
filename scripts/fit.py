"""Fit a calibration of the speed model, and write it into exeunt/agents/calibrations.toml.

    python scripts/fit.py measured --experiments ../shared/experiments
    python scripts/fit.py design

One set of parameters is fitted to all the targets at once, by CMA-ES, starting from the stored set. Each generation
meets new seeds, so that no parameter is fitted to the luck of one crowd.
"""

import argparse
import math
import tomllib
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import cma
import numpy as np
import tomli_w

from exeunt import sfpe
from exeunt.agents.calibration import FILE, VALUES, Calibration, calibration_from
from exeunt.validation import hydraulics
from exeunt.validation.experiments import corridor_speed, load_experiments

RULES = {
    "time_gap": (0.4, 1.5),  # at least two decisions
    "rest_gap": (0.0, 0.3),
    "recovery": (0.1, 6.0),
    "sway": (0.05, 0.45),
    "right_of_way": (0.2, 1.0),
    "swing": (1.5, 2.3),  # with more, people cross to the outer wall and back
    "turning": (0.1, 1.5),
    "wall_gap": (0.1, 0.8),
    "wall_sway": (0.02, 0.2),
    "wall_drag": (0.0, 3.0),
}
# The design calibration keeps the adults of the standards. With less spreading or turning, crowds hug bends.
BOUNDS = {
    "design": RULES | {"spreading": (2.8, 3.5), "turning": (0.7, 1.5)},
    "measured": RULES | {"spreading": (1.7, 3.5), "bend_drag": (0.0, 1.2), "speed": (1.3, 1.6), "radius": (0.15, 0.2)},
}

LARGE_ERROR = 0.16
"""A flow that is further out than this counts extra, so that no geometry is given up for the rest."""

experiments_in = cache(load_experiments)


def measured_misfits(calibration: Calibration, seed: int, folder: Path) -> list[float]:
    """Each error over its tolerance. Flows through long bottlenecks and speeds in corridors count most."""
    experiments, misfits = experiments_in(folder), []
    for experiment in experiments:
        ours, real = experiment.replay([seed], calibration), experiment.measured
        one_way = experiment.kind == "corridor_one_way"
        misfits.append(ours.left_inside / 5)
        error = math.log(ours.flow / real.flow + 0.001)
        misfits.append(error / (0.04 if experiment.is_long_bottleneck else 0.15 if one_way else 0.08))
        misfits.append(max(abs(ours.flow / real.flow - 1) - LARGE_ERROR, 0) / 0.015)
        for name, (density, speed) in ours.areas.items():
            misfits.append(math.log(density / real.areas[name][0] + 0.001) / 0.4)
            if one_way:
                misfits.append((speed - corridor_speed(experiments, density)) / 0.08)
            else:
                misfits.append((speed - real.areas[name][1]) / 0.3)
    return misfits


def design_misfits(calibration: Calibration, seed: int, _folder: Path) -> list[float]:
    """Doors against the SFPE method, and corridors against Weidmann's curve."""
    # The SFPE flow through 1 m, 0.91, is at the very bottom of the range of 0.9 to 1.33 that IMO test 4 is held to.
    targets = {width: sfpe.door_flow(width) for width in (0.8, 1.2, 1.6, 2.0, 3.0)} | {1.0: 1.05}
    misfits = [
        math.log(hydraulics.door_flow(width, [seed], calibration) / flow + 0.001) / (0.03 if width == 1 else 0.12)
        for width, flow in targets.items()
    ]
    states = [hydraulics.corridor_state(density, [seed], calibration) for density in (0.5, 1.0, 1.5, 2.0, 3.0)]
    return misfits + [(speed - hydraulics.weidmann_speed(density)) / 0.08 for density, speed in states]


def values_at(name: str, shares: np.ndarray) -> dict[str, float]:
    """The parameters at these shares of the way between their bounds."""
    fitted = zip(BOUNDS[name].items(), shares, strict=True)
    return VALUES[name] | {key: round(float(low + share * (high - low)), 3) for (key, (low, high)), share in fitted}


def loss(name: str, folder: Path, seed: int, shares: np.ndarray) -> float:
    misfits = {"design": design_misfits, "measured": measured_misfits}[name]
    return float(np.square(misfits(calibration_from(values_at(name, shares)), seed, folder)).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("name", choices=BOUNDS)
    parser.add_argument("--experiments", type=Path, default=Path("../shared/experiments"))
    parser.add_argument("--generations", type=int, default=30)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    name = options.name
    start = [(VALUES[name][key] - low) / (high - low) for key, (low, high) in BOUNDS[name].items()]
    search = cma.CMAEvolutionStrategy(start, 0.08, {"bounds": [0, 1], "seed": 1, "popsize": 12, "verbose": -9})
    with ProcessPoolExecutor(options.workers, mp_context=get_context("spawn")) as pool:
        for generation in range(options.generations):
            candidates = search.ask()
            # Seeds from 1000 up, to leave the low ones for judging the result.
            losses = list(pool.map(partial(loss, name, options.experiments, 1000 + generation), candidates))
            search.tell(candidates, losses)
            print(f"Generation {generation + 1}: median loss {np.median(losses):.1f}", flush=True)
    stored = tomllib.loads(FILE.read_text()) | {name: values_at(name, search.result.xfavorite)}
    FILE.write_text("# Written by scripts/fit.py.\n\n" + tomli_w.dumps(stored))
    print(stored[name])


if __name__ == "__main__":
    main()
