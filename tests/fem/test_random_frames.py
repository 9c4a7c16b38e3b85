"""Seeded random frames: against an independent fine mesh, and under changes that must change nothing."""

import copy

import numpy as np
import pytest
from pytest import approx

import fem
from fem.files.frame_reader import model_from
from tests.fem.fine_mesh import PIECES, FineMesh
from tests.fem.frames import random_document, random_model, solve

SEEDS = range(6)


def near_critical(seed, share=0.6):
    return random_document(seed, share * fem.buckle(random_model(seed)).factors[0])


def alike(values, expected, share):
    return values == approx(expected, abs=share * np.abs(expected).max())


@pytest.mark.parametrize("order", ["first", "second"])
@pytest.mark.parametrize("seed", SEEDS)
def test_moments_and_displacements_along_members_match_a_fine_mesh(seed, order):
    document = near_critical(seed, 0.4)
    model, reference = model_from(document), FineMesh(document)
    response, u = solve(model, order), reference.solve(order)
    found = [response.along(name, reference.stations(name)) for name in model.member_names]
    assert alike(np.concatenate([each.moment for each in found]), reference.moments(u, order), 1e-4)
    assert alike(np.vstack([each.displacement for each in found]), reference.displacements(u), 1e-4)
    assert response.residual < 1e-7


@pytest.mark.parametrize("seed", SEEDS)
def test_buckling_factors_match_a_fine_mesh(seed):
    document = random_document(seed)
    expected = FineMesh(document).factors(4)
    assert fem.buckle(model_from(document), 4).factors == approx(expected, rel=1e-4)
    assert fem.buckle(model_from(document)).factors == approx(expected[:1], rel=2e-5)


@pytest.mark.parametrize("seed", range(20))
def test_the_quick_first_mode_is_the_one_that_wittrick_williams_counts_find(seed):
    quick, counted = (fem.buckle(random_model(seed), modes) for modes in (1, 2))
    assert quick.factors[0] == approx(counted.factors[0], rel=1e-6)
    assert alike(quick.mode(1).displacements, counted.mode(1).displacements, 1e-4)


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_cubic_elements_are_the_textbook_ones(seed):
    document = random_document(seed)
    document["loads"] = [load for load in document["loads"] if "node" in load]
    found = fem.buckle(model_from(document), 5, element="cubic", divisions=PIECES).factors
    assert found == approx(FineMesh(document).factors(5), rel=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_extremes_bound_a_dense_sample_and_are_attained(seed):
    response = solve(model_from(near_critical(seed, 0.4)))
    diagram = response.diagram(2001)
    for quantity in ("axial", "shear", "moment", "deflection", "sag"):
        values, found = getattr(diagram, quantity), response.extremes(quantity)
        by_member = [values[diagram.member == member] for member in range(len(found.low))]
        assert alike(found.high, np.array([each.max() for each in by_member]), 2e-6)
        assert alike(found.low, np.array([each.min() for each in by_member]), 2e-6)


def rotated(document, rng):
    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    document["nodes"] = {name: (turn @ point + 100).tolist() for name, point in document["nodes"].items()}
    for load in document["loads"]:
        x, y = ("wx", "wy") if "wx" in load else ("fx", "fy")
        load[x], load[y] = (turn @ [load[x], load[y]]).tolist()


def renumbered(document, rng):
    document["nodes"] = {
        str(name): document["nodes"][name] for name in rng.permutation(list(document["nodes"]))
    }
    rng.shuffle(document["members"])
    rng.shuffle(document["loads"])


def _length(document, member):
    return float(np.hypot(*np.subtract(*(document["nodes"][node] for node in member["nodes"]))))


def reversed_members(document, rng):
    for member in document["members"][rng.integers(2) :: 2]:
        length = _length(document, member)
        member.update(nodes=member["nodes"][::-1], start=member["end"], end=member["start"])
        for load in (load for load in document["loads"] if load.get("member") == member["name"]):
            if "at" in load:
                load["at"] = length - load["at"]
            elif "start" in load:
                load["start"], load["end"] = max(length - load["end"], 0), length - load["start"]


def split(document, rng):
    for member in list(document["members"]):
        name, (first, second), share = member["name"], member["nodes"], rng.uniform(0.2, 0.8)
        length, nodes = _length(document, member), document["nodes"]
        cut = share * length
        nodes[name] = (np.multiply(nodes[first], 1 - share) + np.multiply(nodes[second], share)).tolist()
        document["members"].append(member | {"name": name + "'", "nodes": [name, second], "start": "rigid"})
        member.update(nodes=[first, name], end="rigid")
        (load,) = (load for load in document["loads"] if load.get("member") == name)
        document["loads"].remove(load)
        if "at" in load:
            document["loads"].append(
                load if load["at"] < cut else load | {"member": name + "'", "at": load["at"] - cut}
            )
            continue
        start, end = load.get("start", 0), load.get("end", length)
        if start < cut:
            document["loads"].append(load | {"start": start, "end": min(end, cut)})
        if end > cut:
            document["loads"].append(
                load | {"member": name + "'", "start": max(start - cut, 0), "end": end - cut}
            )


def in_kips_and_inches(document, rng):
    units = {"E": "kN/m^2", "A": "m^2", "I": "m^4", "stiffness": "kN*m/rad", "moment": "kN*m", "at": "m"}
    units |= {"fx": "kN", "fy": "kN", "wx": "kN/m", "wy": "kN/m", "start": "m", "end": "m"}
    for table in (*document["sections"].values(), *document["joints"].values(), *document["loads"]):
        table.update({key: f"{float(value)!r} {units[key]}" for key, value in table.items() if key in units})
    document["nodes"] = {
        name: [f"{value!r} m" for value in point] for name, point in document["nodes"].items()
    }
    document["units"] = "kip-in"


@pytest.mark.parametrize("change", [rotated, renumbered, reversed_members, split, in_kips_and_inches])
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_a_change_of_description_changes_nothing(seed, change):
    before = near_critical(seed, 0.4)
    after = copy.deepcopy(before)
    change(after, np.random.default_rng(seed))

    def measures(document):
        model = model_from(document)
        metres = 0.0254 if document["units"] == "kip-in" else 1.0
        results = [fem.buckle(model, 2).factors]
        for order in ("second", "large") if seed == 0 else ("second",):
            response = solve(model, order)
            moves = np.array([response.displacement(node) for node in before["nodes"]])
            results += [np.hypot(*moves[:, :2].T) * metres, moves[:, 2]]
        return results

    for found, expected in zip(measures(after), measures(before), strict=True):
        assert alike(found, expected, 1e-4 if change is split else 1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_first_order_reactions_and_end_forces_balance_the_loads(seed):
    document = random_document(seed)
    model = model_from(document)
    response, total = solve(model, "first"), np.zeros(2)
    for load in document["loads"]:
        if "wx" in load:
            length = model.lengths[model.member_names.index(load["member"])]
            total += np.multiply([load["wx"], load["wy"]], load.get("end", length) - load.get("start", 0))
        else:
            total += [load["fx"], load["fy"]]
    assert response.reactions[:, :2].sum(0) == approx(-total, abs=1e-9)
    for name, length, forces in zip(model.member_names, model.lengths, response.end_forces, strict=True):
        ends = response.along(name, [0, length])
        inside = np.column_stack([ends.axial, -ends.shear, ends.moment]) * [[-1], [1]]
        assert forces == approx(inside.ravel(), abs=1e-8)


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_saved_model_gives_the_same_results(tmp_path, suffix):
    model = random_model(1)
    model.save(tmp_path / f"frame{suffix}")
    assert fem.analyse(fem.load(tmp_path / f"frame{suffix}")).to_dict() == fem.analyse(model).to_dict()


def test_results_do_not_follow_later_changes_to_the_model():
    model = random_model(2)
    expected, response = solve(model).to_dict(), solve(model)
    model.add_node("extra", 50, 50)
    model.add_line_load("N01N11", wy=-100)
    assert response.to_dict() == expected
    with pytest.raises(ValueError, match="read-only"):
        response.displacements[0, 0] = 1
