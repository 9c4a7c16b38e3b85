"""The compiled core's own machinery: its cache, laws written in Python, and many solutions in one set of
arrays."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import fem
from fem.kernels import compiling
from fem.series import Combinations, Variants
from tests.fem.frames import EI, column, portal, solve

CANTILEVER = (
    "from tests.fem.frames import *; model = column(); model.add_node_load('B', fx=3.0);"
    "print(solve(model).displacement('B')[0])"
)


@pytest.mark.parametrize("interpreted", ["0", "1"])
def test_another_process_solves_without_compiling(interpreted):
    """From the cache, with unchecked calls; and as plain Python."""
    environment = os.environ | {"NUMBA_DISABLE_JIT": interpreted, "RACKFRAME_DEBUG": ""}
    run = subprocess.run([sys.executable, "-c", CANTILEVER], capture_output=True, text=True, env=environment)
    assert (float(run.stdout), run.stderr) == (approx(8 / EI), "")


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs user numbers")
def test_the_cache_goes_to_the_first_folder_that_is_writable_and_private(tmp_path, monkeypatch):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: blocked / "cache")
    choose = compiling.cache_folder.__wrapped__
    monkeypatch.setenv("RACKFRAME_CACHE", str(tmp_path / "mine"))
    assert choose() == tmp_path / "mine"
    monkeypatch.setenv("RACKFRAME_CACHE", str(blocked / "mine"))
    private = tmp_path / f"rackframe-{os.getuid()}"
    assert choose() == private
    private.chmod(0o777)
    assert choose() != private


@pytest.mark.parametrize("content", [b"", b"\x80\x05damaged", pickle.dumps([1, 2])[:-3]])
def test_a_damaged_cache_file_is_compiled_again(tmp_path, content):
    (tmp_path / "kernel").write_bytes(content)
    assert compiling._MachineCode(tmp_path / "kernel").load_overload(None, None) is None


class Cubic(fem.JointLaw):
    def __init__(self, limit=np.inf):
        self.limit = limit

    def closed_stiffness(self, compression):
        return 100.0

    def respond(self, deformation, history, compression):
        if (np.abs(deformation) > self.limit).any():
            raise ZeroDivisionError("my own fault")
        return fem.LawResponse(100 * deformation + 1e4 * deformation**3, 100 + 3e4 * deformation**2, history)


def turned_by_a_tenth(law):
    model = column("law", law=law)
    model.add_node_load("B", moment=20)
    return model


def test_a_result_with_a_law_in_python_survives_a_pickle():
    path = pickle.loads(pickle.dumps(fem.trace_path(turned_by_a_tenth(Cubic()), until=0.2)))
    turn, moment = path.response().displacement("A")[2], -path.response().reaction("A")[2]
    assert moment == approx(100 * turn + 1e4 * turn**3) == approx(20 * path.factors[-1])


def test_what_a_law_in_python_raises_reaches_its_author():
    assert solve(turned_by_a_tenth(Cubic())).displacement("A")[2] == approx(0.1)
    with pytest.raises(ZeroDivisionError, match="my own fault"):
        solve(turned_by_a_tenth(Cubic(0.05)))


def loose_portal(width=4.0, looseness=0.004):
    model = portal({"stiffness": 500, "looseness": looseness}, width)
    model.add_line_load("beam", wy=-5)
    model.add_node_load("B", fx=1, case="push")
    model.add_combination("both", {"default": 1, "push": 1})
    return model


def test_combinations_are_those_of_analyse():
    model, factors = loose_portal(), np.array([[1, 1], [100, 1], [0.5, -2]])
    found = Combinations(model).solve(factors)
    for number, row in enumerate(factors):
        model.add_combination(str(number), dict(zip(["default", "push"], row, strict=True)))
    each = fem.analyse(model, cases=["0", "1", "2"], keep_going=True)
    assert found.failures[1].factor == approx(each.failures["1"].factor, rel=2e-2)
    for key in ("displacements", "reactions", "end_forces", "joint_moments", "joint_rotations"):
        assert getattr(found, key) == approx(np.array([getattr(one, key) for one in each.values()]))
    assert found.sag == approx(np.array([one.extremes("sag").size for one in each.values()]))


def test_variants_leave_nothing_behind_for_the_next():
    widths, loosenesses = [4.0, 6.0, 3.0, 4.0], [0.004, 0.001, 0.01, 0.004]
    variants = Variants(loose_portal(), "both", 4)
    variants.nodes["x"][:, 2:] = np.array(widths)[:, None]
    for side in ("ahead", "behind"):
        variants.laws[side]["looseness"][:, 2] = loosenesses
    models = list(map(loose_portal, widths, loosenesses))
    assert variants.solve().displacements == approx(
        np.array([solve(m, case="both").displacements for m in models])
    )
    assert variants.critical_factors() == approx([fem.buckle(m, case="both").factors[0] for m in models])
