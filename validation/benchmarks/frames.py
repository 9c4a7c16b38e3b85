"""Rackframe beside OpenSeesPy on the same racks, in one run: speed, agreement and scaling."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import fem
import racks
from rackframe.output import table
from validation.peers.regular_rack import RegularRack

SIZES = ((6, 4), (20, 10), (100, 15), (1000, 20))
# The peer's single P-Delta element a storey is a little too stiff.
AGREEMENT = 0.025


def document(bays: int, levels: int, **connector: float) -> dict[str, Any]:
    return {
        "units": "N-mm",
        "sections": {
            "upright": {"E": 210e3, "A": 500.0, "I": 2e6},
            "beam": {"E": 210e3, "A": 705.5, "I": 969059.0},
        },
        "joints": {"hook": {"stiffness": 7e7, **connector}, "plate": {"stiffness": 1.5e8}},
        "rack": {
            "bays": {"count": bays, "width": 2700.0},
            "levels": {"count": levels, "spacing": 1500.0},
            "upright": "upright",
            "beam": "beam",
            "connector": "hook",
            "base": "plate",
            "beam_load": 40000 / levels,
            "sway": 0.005,
        },
    }


def race(*jobs: Callable[[], float], seconds: float = 8.0) -> list[tuple[float, float]]:
    """Each job's answer and its best time in ms. The jobs take turns, so that noise falls on all."""
    answers, best = [0.0] * len(jobs), [np.inf] * len(jobs)
    stop, rounds = time.perf_counter() + seconds, 0
    while rounds < 3 or time.perf_counter() < stop:
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            answers[index] = job()
            best[index] = min(best[index], 1e3 * (time.perf_counter() - start))
        rounds += 1
    return list(zip(answers, best, strict=True))


def builder(rack_file: dict[str, Any]) -> Callable[[], fem.Model]:
    """A rack keeps the frame that it has built, so each call takes a fresh copy of the rack."""
    rack = racks.from_dict(rack_file)
    return lambda: replace(rack).frame()


def sway(build: Callable[[], fem.Model]) -> float:
    """Like the peer, it fetches the member forces and the reactions too."""
    response = fem.analyse(build())["default"]
    assert len(response.end_forces) and len(response.reactions)
    return float(response.displacements[:, 0].max())


def critical(build: Callable[[], fem.Model]) -> float:
    return float(fem.buckle(build()).factors[0])


def shuffled(model: fem.Model) -> fem.Model:
    """The same rack with its nodes listed in random order."""
    twin, order = model.copy(), np.random.default_rng(0).permutation(len(model.nodes))
    place, fresh = np.argsort(order), fem.Model(model.units)
    fresh.add_node(np.array(list(model.node_names))[order], *model.coordinates[order].T)
    twin.node_names, twin.nodes = fresh.node_names, fresh.nodes
    twin.members, twin.supports, twin.loads.nodal = fresh.members, fresh.supports, fresh.loads.nodal
    for old, new in (
        (model.members, twin.members),
        (model.supports, twin.supports),
        (model.loads.nodal, twin.loads.nodal),
    ):
        new.append(*(place[old[key]] if key in ("first", "second", "node") else old[key] for key in old.keys))
    return twin


def against_peer() -> str:
    from validation.peers import condensed

    rows = []
    for bays, levels in SIZES:
        build, peer = builder(document(bays, levels)), RegularRack(document(bays, levels))
        for job, ours, theirs in (
            ("second order", sway, condensed.second_order_sway),
            ("buckling", critical, condensed.critical_factor),
        ):
            rows.append(_row(f"{bays}x{levels} {job}", *race(partial(ours, build), partial(theirs, peer))))
    loose = document(100, 15, looseness=0.005)
    rows.append(_row("100x15 loose", *race(partial(sway, builder(loose)), partial(_loose_peer, loose))))
    return table(
        ["Build and solve", "Rackframe ms", "OpenSeesPy ms", "ratio", "Rackframe", "OpenSeesPy"], rows
    )


def _loose_peer(loose: dict[str, Any]) -> float:
    from validation.peers.springs import SpringModel

    model = SpringModel(RegularRack(loose))
    model.apply_load(*LOOSE_SETTINGS)
    return model.sway()


LOOSE_SETTINGS = 1, "BandGeneral", ("Newton",), 1e-3


def _row(name: str, ours: tuple[float, float], theirs: tuple[float, float]) -> tuple[object, ...]:
    if abs(theirs[0] / ours[0] - 1) > AGREEMENT:
        raise SystemExit(f"{name}: the programs disagree, {ours[0]:.6g} against {theirs[0]:.6g}")
    return name, f"{ours[1]:.2f}", f"{theirs[1]:.2f}", f"{theirs[1] / ours[1]:.1f}", ours[0], theirs[0]


def scaling() -> str:
    """The smallest rack fits in the processor's caches, and the others do not."""
    in_order = [builder(document(bays, 20)) for bays in (100, 1000, 10_000)]
    rows = []
    for order, builds in (("in order", in_order), ("shuffled", [shuffled(b()).copy for b in in_order])):
        for name, job in (("second order", sway), ("buckling", critical)):
            times = np.array([race(partial(job, build), seconds=2.0)[0][1] for build in builds])
            rows.append(
                (f"{name}, nodes {order}", *(f"{each:.1f}" for each in (*times, *times[1:] / times[:-1])))
            )
    return table(["Ten times the bays", "100x20 ms", "1000x20 ms", "10000x20 ms", "ratio", "ratio"], rows)


def main() -> None:
    print(against_peer(), scaling(), sep="\n\n")


if __name__ == "__main__":
    main()
