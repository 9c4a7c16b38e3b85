"""A rigid-jointed model with nodal loads, in OpenSeesPy, for published figures that need a second opinion."""

from itertools import count, pairwise

import numpy as np
import openseespy.opensees as ops

import fem


def _build(model: fem.Model, divisions: int, geometry: str) -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf(geometry, 1)
    points, nodes, elements = model.coordinates, count(len(model.nodes)), count()
    points[:, 0] += model.imperfection.lean * points[:, 1]
    for node, point in enumerate(points.tolist()):
        ops.node(node, *point)
    for node, *restraints, _ in model.supports.rows():
        ops.fix(node, *(1 - restraint for restraint in restraints))
    for first, second, index, *_ in model.members.rows():
        inner = [next(nodes) for _ in range(divisions - 1)]
        for node, point in zip(
            inner, np.linspace(points[first], points[second], divisions + 1)[1:-1], strict=True
        ):
            ops.node(node, *point.tolist())
        section = model.sections[model.section_names[index]]
        for ends in pairwise([first, *inner, second]):
            ops.element("elasticBeamColumn", next(elements), *ends, section.A, section.E, section.I, 1)


def large_sways(model: fem.Model, divisions: int) -> list[float]:
    """The movement in x of every node."""
    _build(model, divisions, "Corotational")
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for _, node, *load in model.loads.nodal.rows():
        ops.load(node, *load)
    ops.test("NormDispIncr", 1e-10, 50)
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static", "-noWarnings")
    if ops.analyze(10):
        raise RuntimeError("OpenSeesPy did not converge")
    return [ops.nodeDisp(node, 1) for node in range(len(model.nodes))]


def squared_frequencies(model: fem.Model, modes: int) -> list[float]:
    _build(model, 1, "Linear")
    totals = (np.bincount(model.masses["node"], model.masses[way]).tolist() for way in ("x", "y", "rotation"))
    for node, masses in enumerate(zip(*totals, strict=True)):
        ops.mass(node, *masses)
    return list(ops.eigen(modes))
