from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import racks
from racks.methods.column import Column, count_roots, critical_factors, respond, stack, sway_index_factors


def column(length, *, base=np.inf, splice=np.inf, restraint=0.0, load=1.0, shear=1.0):
    """EI = 1000, as in the closed forms below."""
    links = np.atleast_2d(np.array(length, float))
    values = {"splice": splice, "rigidity": 1000, "restraint": restraint, "compression": load, "shear": shear}
    arrays = {key: np.full(links.shape, value, float) for key, value in values.items()}
    return Column(base=np.array([base], float), length=links, level=np.ones(links.shape, bool), **arrays)


@pytest.mark.parametrize("lengths", [[2], [0.5, 1.5], [1, 0, 1e-9, 1 - 1e-9]])
@pytest.mark.parametrize("mode", [1, 2, 5])
def test_cantilever_modes_are_eulers_under_any_load(lengths, mode):
    euler = ((2 * mode - 1) * np.pi / 4) ** 2 * 1000
    assert critical_factors(column(lengths, load=1e4), mode)[0] == pytest.approx(euler / 1e4, rel=1e-10)


def test_sprung_base_solves_nu_tan_nu_equals_kl_over_ei():
    nu = brentq(lambda nu: nu * np.tan(nu) - 1, 0.1, 1.5, xtol=1e-14)
    for sprung in (column([2], base=500), column([2], splice=500), column([2], base=1000, splice=1000)):
        assert critical_factors(sprung)[0] == pytest.approx(250 * nu**2, rel=1e-10)


def test_a_repeated_root_is_counted_twice():
    # A pin midway between two clamps leaves two equal cantilevers: the determinant never changes sign.
    twins = column([1, 1], splice=[np.inf, 0], restraint=[0, np.inf])
    euler = np.pi**2 * 1000 / 4
    assert [count_roots(twins, euler * share)[0] for share in (0.999, 1.001)] == [0, 2]
    assert critical_factors(twins)[0] == pytest.approx(euler, rel=1e-10)


@pytest.mark.parametrize("load", [0, 1e-6, 2, 250, 600])
def test_cantilever_sway_and_moment_match_the_closed_form(load):
    nu = 2 * np.sqrt(load / 1000)
    moment = 2 * np.tan(nu) / nu if load else 2
    sway = (moment - 2) / load if load > 1 else 8 / 3000
    swayed = respond(column([1, 1], load=load))
    assert swayed.foot_moment[0, 0] == pytest.approx(moment, rel=1e-12)
    assert swayed.sway[0, -1] == pytest.approx(sway, rel=1e-8)
    assert swayed.head_moment[0, -1] == pytest.approx(0, abs=1e-12)


def test_an_unstable_column_gives_no_numbers():
    batch = stack([column([2], load=800), column([2], load=250), column([2], base=0), column([2], load=0)])
    swayed = respond(batch)
    assert swayed.stable.tolist() == [False, True, False, True]
    assert np.isnan(swayed.sway[[0, 2]]).all()
    assert critical_factors(batch)[2:].tolist() == [0, np.inf]
    assert sway_index_factors(batch)[2, 0] == 0


def test_a_batch_of_unequal_columns_gives_what_each_gives_alone():
    random = np.random.default_rng(1)
    columns = [
        column(random.uniform(0.5, 2, n), base=500, splice=random.choice([np.inf, 900], n), restraint=3000)
        for n in random.integers(1, 8, 600)
    ]
    batch = stack(columns)
    together = critical_factors(batch), respond(batch).sway[:, -1], sway_index_factors(batch).min(1)
    for index, one in enumerate(columns[:20]):
        alone = critical_factors(one)[0], respond(one).sway[0, -1], sway_index_factors(one).min()
        assert [values[index] for values in together] == pytest.approx(alone, rel=1e-10)


def test_the_methods_use_none_of_the_engines_mechanics():
    allowed = ("from fem.arrays ", "from fem.errors ", "from fem.model ", "from fem import Joint\n")
    for path in (Path(racks.__file__).parent / "methods").glob("*.py"):
        imports = [line for line in path.read_text("utf-8").splitlines(True) if " fem" in line[:12]]
        assert [line for line in imports if not line.startswith(allowed)] == []
