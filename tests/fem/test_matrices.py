"""K, Kg and M against the textbook element, and against the engine's own eigenvalues."""

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh

import fem
from fem.files.frame_reader import model_from
from tests.fem.fine_mesh import PIECES, FineMesh
from tests.fem.frames import EA, EI, column, random_document


def test_a_cantilever_has_the_textbook_matrices():
    """The free end's terms of the cubic element, 2 long and upright, as in any text on matrix analysis."""
    model = column(section={"mass": 21.0})
    model.add_node_load("B", fy=-30)
    K, Kg, M, unknowns = fem.matrices(model)
    assert unknowns == (("B", "x"), ("B", "y"), ("B", "rotation"))
    assert K.toarray() == approx(np.array([[1.5 * EI, 0, 1.5 * EI], [0, EA / 2, 0], [1.5 * EI, 0, 2 * EI]]))
    assert Kg.toarray() == approx(-np.array([[18, 0, 3], [0, 0, 0], [3, 0, 8]]))
    assert M.toarray()[::2, ::2] == approx(np.array([[15.6, 4.4], [4.4, 1.6]]))


@pytest.mark.parametrize("seed", range(2))
def test_their_eigenvalues_are_the_critical_factor_and_the_frequency(seed):
    document = random_document(seed)
    document["loads"] = [load for load in document["loads"] if "node" in load]
    for section in document["sections"].values():
        section["mass"] = 0.5
    model = model_from(document)
    *sparse, unknowns = fem.matrices(model, divisions=PIECES // 2)
    K, Kg, M = (each.toarray() for each in sparse)
    assert ("N00N01:1", "x") in unknowns
    assert 1 / eigh(-Kg, K, eigvals_only=True)[-1] == approx(FineMesh(document).factors(1)[0], rel=1e-5)
    assert eigh(M, K, eigvals_only=True)[-1] ** -0.5 == approx(
        fem.vibrate(model).angular_frequencies[0], rel=1e-4
    )


def test_a_rigid_offset_is_in_the_geometric_stiffness():
    """A rigid bar on a spring k buckles at k/L."""
    model = column("law", law={"stiffness": 50}, section={"I": 1e3}, end_offset=0.5)
    model.add_node_load("B", fy=-1)
    K, Kg, *_ = fem.matrices(model)
    assert 1 / eigh(-Kg.toarray(), K.toarray(), eigvals_only=True)[-1] == approx(25, rel=1e-6)
