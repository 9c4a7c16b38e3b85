"""Buckling with slack ties, and with a load that is held."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

import fem
from tests.fem.frames import EI, column, solve


def tower(diagonals, heights, kinds, area=50.0):
    """One bay. `diagonals` are (storey, rising), and `kinds` gives each one's kind, or None to leave it
    out."""
    model, count = fem.Model(), len(heights)
    model.add_section("u", fem.Section(E=210000, A=600, I=1e6))
    model.add_section("b", fem.Section(E=210000, A=700, I=1e6))
    model.add_section("r", fem.Section(E=210000, A=area))
    model.add_joint("c", fem.Joint(stiffness=7e7))
    names = [[f"{side}{level}" for level in range(count + 1)] for side in "LR"]
    nodes = model.add_node(names, [[0], [2700]], np.append(0, heights))
    model.add_member(np.array(names)[:, 1:], nodes[:, :-1], nodes[:, 1:], "u")
    beams = model.add_member([f"b{i}" for i in range(count)], *nodes[:, 1:], "b", start="c", end="c")
    for (storey, rising), kind in zip(diagonals, kinds, strict=True):
        if kind:
            model.add_member(
                f"x{storey}{rising}", nodes[1 - rising, storey], nodes[rising, storey + 1], "r", kind=kind
            )
    model.add_support(nodes[:, 0], x="fixed", y="fixed", rotation=1e8)
    model.add_line_load(beams, wy=-1e4 / 2700)
    return model, nodes


def lowest_by_trying_every_set(diagonals, heights, area=50.0):
    """Each set of ties becomes bars with no force under the load, by a lack of fit. It is consistent if its
    mode stretches those and shortens the others."""
    bare, nodes = tower(diagonals, heights, [None] * len(diagonals))
    ends = np.array(
        [(nodes[1 - rising, storey], nodes[rising, storey + 1]) for storey, rising in diagonals]
    ).T
    chords = np.diff(bare.coordinates[ends], axis=0)[0]

    def stretch(response):
        return (np.diff(response.displacements[ends, :2], axis=0)[0] * chords).sum(1) / np.hypot(*chords.T)

    slack, lowest = stretch(solve(bare, "first")), np.inf
    for taut in map(np.array, product([False, True], repeat=len(diagonals))):
        model = tower(diagonals, heights, np.where(taut, "truss", ""), area)[0]
        for (storey, rising), fit in zip(np.array(diagonals)[taut], slack[taut], strict=True):
            model.add_strain(f"x{storey}{rising}", lack_of_fit=fit)
        found = fem.buckle(model)
        agrees = np.where(taut, 1, -1) * stretch(found.mode(1))
        if (agrees > -1e-9).all() or (agrees < 1e-9).all():
            lowest = min(lowest, found.factors[0])
    return lowest


def with_ties(diagonals, heights, area=50.0):
    return fem.buckle(tower(diagonals, heights, ["tension"] * len(diagonals), area)[0]).factors[0]


def test_lone_ties_and_crosses_buckle_with_the_lowest_consistent_set():
    diagonals, heights = [(0, 0), (1, 1), (1, 0), (2, 1), (3, 1), (3, 0)], [1100, 2300, 3700, 5300]
    assert with_ties(diagonals, heights) == approx(lowest_by_trying_every_set(diagonals, heights), rel=1e-6)
    assert with_ties(diagonals, heights) == approx(16.560, abs=5e-4)


def random_ties(seed, storeys=3):
    rng = np.random.default_rng(seed)
    diagonals = [each for each in product(range(storeys), range(2)) if rng.random() < 0.7] or [(0, 0)]
    return diagonals, np.cumsum(rng.uniform(900, 2000, storeys)), 10 ** rng.uniform(0, 2)


@pytest.mark.parametrize("seed", [0, 1, 2, 94, 112, 190])
def test_any_ties_buckle_with_the_lowest_consistent_set(seed):
    assert with_ties(*random_ties(seed)) == approx(lowest_by_trying_every_set(*random_ties(seed)), rel=1e-4)


def pretensioned_panel(shortness):
    model = fem.Model("kN-m")
    model.add_section("bar", fem.Section(E=2e8, A=4e3))
    model.add_section("post", fem.Section(E=2e8, A=4e-3))
    model.add_section("tie", fem.Section(E=2e8, A=1e-4))
    model.add_node(list("ABCD"), [0, 0, 4, 4], [0, 3, 3, 0])
    model.add_member(["l", "t", "r"], list("ABD"), list("BCC"), ["post", "bar", "post"], kind="truss")
    model.add_member(["up", "down"], list("AD"), list("CB"), "tie", kind="tension")
    model.add_support(["A", "D"], "pinned")
    model.add_node_load(["B", "C"], fy=-100, case="G")
    model.add_strain(["up", "down"], lack_of_fit=-shortness, case="P")
    model.add_sequence("both", ["P", "G"])
    return model


# A tie's lateral stiffness in series with the post that it bears on, over the load's 200/3 of P-Δ.
ONE_TIE = 0.64 / (1 / 4000 + 0.36 * 3 / 8e5) / (200 / 3)


@pytest.mark.parametrize(
    ("shortness", "expected"),
    [(0.004, ONE_TIE), (0.012, 0.012 / 0.6 / (100 * 3 / 8e5)), (0.03, 2 * ONE_TIE)],
    ids=["slack before it buckles", "falls as they slacken", "still taut"],
)
def test_held_pretension_counts_only_while_it_lasts(shortness, expected):
    found = fem.buckle(pretensioned_panel(shortness), case="G", hold="P")
    assert found.factors[0] == approx(expected, rel=5e-3)
    assert (found.hold, "'P' is held" in found.notes[0]) == ("P", True)


def test_what_is_held_is_left_out_of_a_sequence_that_includes_it():
    found = fem.buckle(pretensioned_panel(0.004), case="both", hold="P")
    assert found.factors[0] == approx(ONE_TIE, rel=5e-3)
    assert "the rest of load 'both'" in found.notes[0]


def test_scaled_pretension_is_remarked_on():
    assert "including its pretension" in fem.buckle(pretensioned_panel(0.004), case="both").notes[0]
    assert not any("including" in note for note in fem.buckle(pretensioned_panel(0.004), case="G").notes)


@pytest.mark.parametrize("share", [-0.5, 0.3, 0.95])
@pytest.mark.parametrize("loaded", [False, True])
def test_a_held_load_uses_up_its_share_of_eulers(share, loaded):
    model, euler = column("pinned", {"x": "fixed"}), np.pi**2 * EI / 4
    model.add_node_load("B", fy=-share * euler, case="dead")
    model.add_node_load("B", fy=-2, case="live")
    assert fem.buckle(model, 2, hold="dead", loaded=loaded).factors == approx(
        (np.array([1, 4]) - share) * euler / 2
    )
    assert fem.buckle(model, hold="dead").effective_length_factors == approx([1.0])


@pytest.mark.parametrize("share", [1.01, 5, 50])
def test_a_held_load_that_buckles_the_frame_is_refused(share):
    model = column("fixed", {"x": "fixed", "rotation": "fixed"})
    model.add_node_load("B", fy=-share * np.pi**2 * EI, case="dead")
    model.add_node_load("B", fy=1, case="live")
    with pytest.raises(fem.InstabilityError, match="held load alone"):
        fem.buckle(model, case="live", hold="dead")
    with pytest.raises(fem.InputError, match="both held and multiplied"):
        fem.buckle(model, case="dead", hold="dead")
