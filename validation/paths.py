"""Trace seeded random racks to their first peak, and load them just below and above it."""

import argparse
from collections import Counter
from typing import Any

import numpy as np

import fem
from racks.reader import rack_from

SEED = 1984


def random_rack(number: int) -> dict[str, Any]:
    """A rack that may mix ties, axial-dependent bases, softening, looseness, offsets and no side load."""
    rng = np.random.default_rng([SEED, number])

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def one_of(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    stiffness, strength, floor = between(3e7, 2e8), between(8e5, 3e6), between(5e7, 3e8)
    knee = 0.5 * strength / stiffness
    unloading = {"unloading": one_of("curve", "elastic")}
    hook = one_of(
        {"stiffness": stiffness},
        {"stiffness": stiffness, "capacity": strength},
        {"curve": [[knee, 0.5 * strength], [3 * knee, 0.85 * strength], [7 * knee, strength]]} | unloading,
        {"curve": [[knee, 0.5 * strength], [4 * knee, strength], [10 * knee, 0.5 * strength]]} | unloading,
    ) | {"looseness": one_of(0.0, between(5e-4, 1e-2))}
    if rng.random() < 0.25:
        hook["negative"] = {"stiffness": 0.5 * stiffness, "capacity": 0.6 * strength}
    table = [[0.0, 0.05 * floor, 2e5], [4e4, 0.5 * floor, 1.5e6], [1e5, floor, 2.5e6]]
    plate = one_of(
        {"stiffness": floor},
        {"stiffness": floor, "capacity": between(1e6, 3e6)},
        {"axial": table},
        {"axial": table},
        {"axial": [row[:2] for row in table]},
    )
    brace = {"bay": 1, "section": "rod"} | one_of({}, {"bracket_stiffness": between(2e3, 2e4)})
    rack = {
        "bays": {"count": int(rng.integers(1, 7)), "width": between(1800, 3600)},
        "levels": {
            "count": int(rng.integers(1, 6)),
            "spacing": between(1000, 2000),
            "first": between(400, 2200),
        },
        "upright": "upright",
        "beam": "beam",
        "connector": "hook",
        "connector_offset": one_of(0.0, 0.0, 45.0),
        "base": "plate" if rng.random() < 0.85 else "pinned",
        "beam_load": 10000.0,
        "sway": one_of(0.0, between(1e-3, 2e-2), between(1e-3, 2e-2), -between(1e-3, 2e-2)),
        "braces": [brace] if rng.random() < 0.3 else [],
    } | one_of({}, {"pallets": int(rng.integers(2, 4))})
    sections = {
        "upright": {"E": 210e3, "A": between(350, 900), "I": between(4e5, 3e6)},
        "beam": {"E": 210e3, "A": 700.0, "I": between(6e5, 3e6)},
        "rod": {"E": 210e3, "A": between(20, 150)},
    }
    return {"units": "N-mm", "sections": sections, "joints": {"hook": hook, "plate": plate}, "rack": rack}


def large(model: fem.Model, factor: float) -> fem.Response:
    """The large-displacement solution under that multiple of the default load."""
    model = model.copy()
    model.add_combination("trial", {"default": factor})
    return fem.analyse(model, "large", cases="trial")["trial"]


def trial(number: int) -> tuple[str, str, str]:
    """How the first peak was found, how the path ended, and what `large` did above the peak.

    Raises AssertionError or SolutionError if the rack fails the trial.
    """
    model = rack_from(random_rack(number)).frame()
    path = fem.trace_path(model)
    if path.limit_factor is None:
        assert "has swayed" in path.ending, f"no peak: {path.ending}"
    reached = path.limit_factor or path.max_factor
    below = large(model, 0.995 * reached)
    assert not any("snapped" in note for note in below.notes), f"it snaps below the peak of {reached:.5g}"
    assert below.residual < 1e-6, f"the residual is {below.residual:.1e}"
    if path.limit_factor is None:
        return "sway limit", path.ending, "no peak"
    found = "bifurcation" if "bifurcation" in path.ending else "peak"
    try:
        above = large(model, 1.005 * reached)
    except fem.InstabilityError as lost:
        assert lost.factor > 0.99, f"it is refused at {1.005 * lost.factor:.4g} of the peak"
        return found, path.ending, "refused"
    assert any("snapped" in note for note in above.notes), f"it passes the peak of {reached:.5g} unremarked"
    return found, path.ending, "snapped, with a note"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    args = parser.parse_args()
    outcomes = []
    for number in range(args.first, args.first + args.count):
        try:
            outcomes.append(trial(number))
        except (fem.SolutionError, AssertionError) as error:
            print(f"rack {number}: {error}", flush=True)
    print(f"{len(outcomes)} of {args.count} pass")
    for at, title in enumerate(("Reached", "Ended", "Above the peak")):
        for outcome, count in Counter(each[at] for each in outcomes).most_common():
            print(f"{title}: {outcome}: {count}")
    return int(len(outcomes) < args.count)


if __name__ == "__main__":
    raise SystemExit(main())
