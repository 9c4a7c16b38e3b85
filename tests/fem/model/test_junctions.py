import warnings

import numpy as np
import pytest

import fem
from fem.model.junctions import touching_nodes, warn_of_junctions


def propped_beam(kind="beam"):
    model = fem.Model("kN-m")
    model.add_section("s", fem.Section(E=2e8, A=4e-3, I=2e-5))
    model.add_node(["A", "B", "M", "F"], [0, 6, 3, 3], [0, 0, 0, -3])
    model.add_member(["b", "post"], ["A", "F"], ["B", "M"], "s", kind=[kind, "beam"])
    model.add_support(["A", "B", "F"], "fixed")
    model.add_node_load("M", fy=-10)
    return model


def test_a_post_under_an_unsplit_beam_is_warned_of_once(tmp_path):
    propped_beam().save(tmp_path / "t.toml")
    with pytest.warns(
        fem.InputWarning, match="t.toml: nodes.M: it lies on member 'b' but is not joined"
    ) as said:
        fem.analyse(fem.load(tmp_path / "t.toml"))
    assert len(said) == 1


def test_a_model_built_in_python_is_warned_of():
    with pytest.warns(fem.InputWarning, match="nodes.M: it lies on member 'b'"):
        warn_of_junctions(propped_beam())


def test_a_tie_may_pass_a_node():
    with warnings.catch_warnings(record=True, action="always") as said:
        warn_of_junctions(propped_beam("tension"))
    assert said == []


@pytest.mark.parametrize("seed", range(10))
def test_the_search_finds_what_trying_every_pair_finds(seed):
    rng = np.random.default_rng(seed)
    points = rng.permutation(np.add.outer(np.arange(9), 1j * np.arange(5)).ravel())[:30]
    points = (points + rng.uniform(0, 1e-4, 30)) * np.exp(0.3j * seed) * 10.0 ** (seed - 4) - 7
    first = rng.integers(30, size=40)
    second = (first + rng.integers(1, 30, size=40)) % 30
    chord, to_node = points[second] - points[first], points[:, None] - points[first]
    distance = abs(to_node - np.clip((to_node / chord).real, 0, 1) * chord)
    distance[first, range(40)] = distance[second, range(40)] = np.inf
    expected = np.argwhere(distance <= 1e-3 * np.exp(np.log(abs(chord)).mean())).tolist()
    model = fem.Model()
    model.add_section("s", fem.Section(E=1, A=1, I=1))
    model.add_node([f"N{node}" for node in range(30)], points.real, points.imag)
    model.add_member([f"M{member}" for member in range(40)], first, second, "s")
    found = touching_nodes(model)
    assert expected
    assert sorted(found[:, :2].tolist()) == expected
