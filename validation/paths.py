"""Trace seeded random racks and frames through their first peak, and load them just below and above it."""

import argparse
from collections import Counter
from typing import Any

import numpy as np

import fem
from racks.reader import rack_from
from validation.yielding_frames import Storeys, rolled

SEED = 1984


class Dice:
    def __init__(self, *seed: int) -> None:
        self.rng = np.random.default_rng([SEED, *seed])

    def between(self, low: float, high: float) -> float:
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def one_of(self, *choices: Any) -> Any:
        return choices[self.rng.integers(len(choices))]


def random_rack(number: int) -> dict[str, Any]:
    """A rack that may mix ties, axial-dependent bases, softening, looseness, offsets and no side load."""
    dice = Dice(number)
    rng, between, one_of = dice.rng, dice.between, dice.one_of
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


def yielding_frame(number: int) -> fem.Model:
    """By turns a random rack of boxes, and a steel frame. Its sections may be fibres or hinges, and may
    harden. Half are pushed sideways under a held weight: its sequence "push", and else the default load."""
    dice = Dice(number, 1)
    between, one_of = dice.between, dice.one_of
    hinges, hardening, pushed = one_of(False, False, True), one_of(0.0, 0.0, 0.01), one_of(False, True)

    def steel(shape: dict[str, Any]) -> dict[str, Any]:
        section = fem.Section(**shape)
        numbers = {key: getattr(section, key) for key in ("E", "A", "I", "plastic_moment", "squash_load")}
        return (numbers if hinges else shape) | {"hardening": hardening}

    if number % 2:
        rack, metal = random_rack(number), {"E": 210e3, "yield_stress": between(235, 450)}
        for name, depth in (("upright", between(60, 120)), ("beam", between(80, 140))):
            box = {"shape": "box", "depth": depth, "width": 55, "thickness": between(1.5, 3)}
            rack["sections"][name] = steel(box | metal)
        rack["sections"]["rod"] |= metal
        model = rack_from(rack).frame()
    else:
        deep, levels = between(160, 320), one_of(1, 2, 3)
        columns = [steel(rolled(deep, deep, deep / 26, deep / 15, deep / 11))] * levels
        deep = between(240, 450)
        beams = [steel(rolled(deep, deep / 2.2, deep / 46, deep / 29, deep / 20))] * levels
        joint = {"stiffness": between(1e10, 1e11), "capacity": between(5e7, 3e8)}
        model = Storeys(
            one_of(1, 2, 3), between(4e3, 8e3), between(3e3, 5e3), columns, beams, 1 / 400, between(2e3, 5e4),
            one_of(0.0, between(10, 50), between(10, 50)), between(1e4, 5e5), one_of(None, joint),
        ).model()  # fmt: skip
    if pushed:
        limit = fem.trace_path(model, until="peak", inelastic=True).max_factor
        left = [name for name, (x, y) in zip(model.node_names, model.coordinates, strict=True) if y > x == 0]
        model.add_node_load(left, fx=1e3, case="side")
        model.add_combination("weight", {"default": between(0.1, 0.7) * limit})
        model.add_sequence("push", ["weight", "side"])
    return model


def large(model: fem.Model, factor: float, case: str = "default", inelastic: bool = False) -> fem.Response:
    """The large-displacement solution with that multiple of the default load, or of the push."""
    model = model.copy()
    model.add_combination("part", {"side" if case == "push" else case: factor})
    model.add_sequence("trial", ["weight"] * (case == "push") + ["part"])
    return fem.analyse(model, "large", cases="trial", inelastic=inelastic)["trial"]


def yielding_trial(number: int) -> tuple[str, str, str]:
    """As `trial`, for a frame that yields. It must carry 1% less than its limit, and refuse 1% more."""
    model = yielding_frame(number)
    case = "push" if "push" in model.loads.names else "default"
    path = fem.trace_path(model, case=case, inelastic=True)
    if path.limit_factor is None:
        return "no limit", path.ending, "no peak"
    below = large(model, 0.99 * path.limit_factor, case, inelastic=True)
    assert below.residual < 1e-6, f"the residual is {below.residual:.1e}"
    try:
        large(model, 1.01 * path.limit_factor, case, inelastic=True)
    except fem.InstabilityError:
        return "mechanism" if path.mechanism else "peak", path.ending, "refused"
    raise AssertionError(f"it passes the limit of {path.limit_factor:.5g} unremarked")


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
    parser.add_argument("--inelastic", action="store_true", help="racks and steel frames whose members yield")
    args = parser.parse_args()
    outcomes = []
    for number in range(args.first, args.first + args.count):
        try:
            outcomes.append((yielding_trial if args.inelastic else trial)(number))
        except (fem.SolutionError, AssertionError) as error:
            print(f"rack {number}: {error}", flush=True)
    print(f"{len(outcomes)} of {args.count} pass")
    for at, title in enumerate(("Reached", "Ended", "Above the peak")):
        for outcome, count in Counter(each[at] for each in outcomes).most_common():
            print(f"{title}: {outcome}: {count}")
    return int(len(outcomes) < args.count)


if __name__ == "__main__":
    raise SystemExit(main())
