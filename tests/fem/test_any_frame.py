"""Seeded random frames that mix every kind of support, constraint, offset, member and span load, against an
independent fine mesh."""

import copy
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import fem
from fem.files.frame_reader import model_from
from tests.fem.fine_mesh import FineMesh
from tests.fem.frames import random_document, solve

SEEDS = range(6)


def add_restraints(document, rng):
    """Inclined supports, two rigid bodies, a chain of equal movements, and offsets both ways."""
    nodes, supports, loads = document["nodes"], document["supports"], document["loads"]
    document["joints"]["ground"] = {"stiffness": 2e4}
    ways = [("free", "fixed"), ("ground", "fixed"), ("fixed", "ground"), ("ground", "ground")]
    for node in ("N10", "N20"):
        x, y = ways[rng.integers(4)]
        supports[node] |= {"x": x, "y": y, "angle": rng.uniform(-0.5, 0.5)}
        loads.append({"node": node, "uy": rng.uniform(-2e-3, 2e-3)})
    bodies = [["N22", "bracket"], ["N00", "toe"], ["N11", "N21"]]
    for node, added in bodies[:2]:
        nodes[added] = (nodes[node] + rng.uniform(0.2, 0.7, 2) * [rng.choice([-1, 1]), 1]).tolist()
        loads.append({"node": added, "fx": rng.uniform(-2, 2), "fy": rng.uniform(-9, 0), "moment": 1.0})
    supports["N00"] = {"x": "fixed", "rotation": "firm"}
    supports["toe"] = {"y": str(rng.choice(["fixed", "ground"])), "angle": rng.uniform(-0.5, 0.5)}
    constraints = [
        {"nodes": rng.permutation(body).tolist(), "rigid": True} for body in bodies[: rng.integers(2, 4)]
    ]
    chain = [
        (["N02", "N12"], ["x"]),
        (["bracket", "N12"], ["x"]),
        (["N01", "N22"], ["rotation"]),
        (["N01", "N02"], ["y"]),
    ]
    constraints += [{"nodes": pair, "equal": equal} for pair, equal in chain if rng.random() < 0.6]
    document["constraints"] = [constraints[at] for at in rng.permutation(len(constraints))]
    document["masses"] = {"bracket": 0.3, "N12": 0.2, "toe": 0.5}
    for member in document["members"]:
        length = np.hypot(*np.subtract(*(nodes[node] for node in member["nodes"])))
        for key in ("start_offset", "end_offset"):
            member |= {key: float(length / 16)} if rng.random() < 0.3 else {}
            member |= {key + "_across": rng.uniform(-0.2, 0.2)} if rng.random() < 0.4 else {}


def add_spans(document, rng):
    """Loads that vary, in any axes; span moments; strains; tapers; and a beam on the ground."""
    sections, members, loads = document["sections"], document["members"], document["loads"]
    for name, section in list(sections.items()):
        depth = rng.uniform(0.6, 1.5)
        sections[name + " end"] = section | {
            key: section[key] * depth ** (3 if key == "I" else 1)
            for key in section.keys() & {"A", "I", "mass", "shear_area"}
        }
    for load in loads:
        if "wx" in load:
            load |= {"wx_end": rng.uniform(-1, 1), "wy_end": rng.uniform(-6, 2)}
            load["axes"] = str(rng.choice(["global", "local", "projected"]))
        elif "at" in load:
            load |= {"moment": rng.uniform(-4, 4), "axes": str(rng.choice(["global", "local"]))}
    for member in members:
        if rng.random() < 0.4:
            member |= {"section_end": member["section"] + " end", "taper_exponent": 3}
        if rng.random() < 0.4:
            sizes = rng.uniform(-1, 1, 4) * [10, 60, 60, 3e-4]
            keys = dict(
                zip(("temperature", "gradient", "gradient_end", "lack_of_fit"), sizes.tolist(), strict=True)
            )
            loads.append({"member": member["name"], **keys})
    ground = {"name": "ground", "nodes": ["N10", "N20"], "section": "heavy", "start": "firm", "end": "rigid"}
    members.append(ground | {"foundation": rng.uniform(200, 2000), "lift_off": bool(rng.integers(2))})
    loads.append({"member": "ground", "wx": 0.0, "wy": -3.0, "wy_end": 3.0})


@cache
def frame(seed):
    """A model, and its fine mesh. Every other one deforms in shear."""
    document, rng = random_document(seed, 5.0), np.random.default_rng(1000 + seed)
    for section in document["sections"].values():
        section |= {"mass": section["A"] / 2, "expansion": 1e-5}
        section |= {"G": 4e5, "shear_area": 0.8 * section["A"]} if seed % 2 else {}
    add_restraints(document, rng)
    add_spans(document, rng)
    return model_from(document), FineMesh(document, 48)


def alike(values, expected, share=1e-4):
    return values == approx(expected, abs=share * np.abs(expected).max())


@pytest.mark.parametrize("order", ["first", "second", "large"])
@pytest.mark.parametrize("seed", SEEDS)
def test_displacements_moments_and_reactions(seed, order):
    model, reference = frame(seed)
    response, u = solve(model, order), reference.solve(order)
    found = [response.along(name, reference.stations(name) + 1e-8) for name in model.member_names]
    assert alike(response.displacements.ravel(), u[: response.displacements.size])
    assert alike(np.vstack([each.displacement for each in found]), reference.displacements(u))
    assert alike(np.concatenate([each.moment for each in found]), reference.moments(u, order))
    assert alike(response.reactions[model.supports["node"]], reference.reactions(u))
    assert response.residual < 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_buckling_factors_and_frequencies(seed):
    model, reference = frame(seed)
    assert fem.buckle(model, 2).factors == approx(reference.factors(2), rel=1e-4)
    found = fem.vibrate(model, 3, case="default").angular_frequencies
    assert found == approx(reference.angular_frequencies(3), rel=1e-4)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_a_cable_strung_across_the_frame(seed):
    document, rng = copy.deepcopy(frame(seed)[1].document), np.random.default_rng(seed)
    document["sections"]["rope"] = {"E": 1e6, "A": 2e-3}
    nodes, names = document["nodes"], ["N01", "C1", "C2", "C3", "bracket"]
    nodes |= dict(zip(names, np.linspace(nodes["N01"], nodes["bracket"], 5).tolist(), strict=True))
    for ends in pairwise(names):
        document["members"].append(
            {"name": "".join(ends), "nodes": ends, "section": "rope", "kind": "tension"}
        )
        document["loads"].append({"member": "".join(ends), "lack_of_fit": -0.02})
        document["loads"].append({"node": ends[1], "fx": rng.uniform(-1, 1), "fy": rng.uniform(-3, 0)})
    document["masses"] |= {"C1": 0.02, "C3": 0.05}
    model, reference = model_from(document), FineMesh(document, 48)
    found = fem.vibrate(model, 3, case="default").angular_frequencies
    assert found == approx(reference.angular_frequencies(3, "large"), rel=1e-4)
    response, u = solve(model, "large"), reference.solve("large")
    assert alike(response.displacements.ravel(), u[: response.displacements.size])
    assert alike(response.reactions[model.supports["node"]], reference.reactions(u))


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_an_influence_line_is_the_effect_of_a_unit_load(seed):
    document = copy.deepcopy(frame(seed)[1].document)
    document["members"][-1]["lift_off"] = False
    document["influence"] = {"push": {"path": ["N02N12"], "quantity": "reaction_fx", "node": "toe"}}
    model = model_from(document)
    places, expected = model.lengths[model.member_names.index("N02N12")] * np.array([3, 10]) / 16, []
    for at in places:
        reference = FineMesh(document | {"loads": [{"member": "N02N12", "fy": -1.0, "at": at}]}, 48)
        expected.append(reference.reactions(reference.solve())[-1, 0])
    assert alike(fem.influence_line(model, "push").values(places), np.array(expected))


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_a_saved_frame_gives_the_same_results(seed, tmp_path):
    model = frame(seed)[0]
    model.save(tmp_path / "saved.toml")
    assert alike(solve(fem.load(tmp_path / "saved.toml")).end_forces, solve(model).end_forces, 1e-9)
