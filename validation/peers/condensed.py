"""OpenSeesPy at its quickest on a regular rack.

The springs and rigid offsets are condensed by hand into ModElasticBeam2d members, each upright storey is one
P-Delta element, and the solver is BandSPD in plain numbering. It leaves out P-δ within a storey.
"""

from itertools import count

import openseespy.opensees as ops

from validation.peers.regular_rack import RegularRack

_LINEAR, _P_DELTA = 1, 2


def _coefficients(rigidity: float, length: float, start: float, end: float) -> tuple[float, float, float]:
    """K11, K33 and K44 of a member with these joint flexibilities."""
    a, d, b = 1 / 3 + start * rigidity / length, 1 / 3 + end * rigidity / length, 1 / 6
    determinant = a * d - b * b
    return d / determinant, a / determinant, b / determinant


def _beam(rack: RegularRack) -> tuple[list[float], float]:
    """A beam's A, E, I, K11, K33 and K44 from node to node, and the built-in moment at its connectors."""
    area, modulus, inertia = (rack.beam[key] for key in "AEI")
    clear, give = rack.width - 2 * rack.offset, 1 / rack.connector["stiffness"]
    near, _, far = _coefficients(modulus * inertia, clear, give, give)
    # The offsets change only the stiffness against equal rotations of the two ends.
    ratio = rack.width / clear
    equal, opposite = (near + far) * ratio**3, (near - far) * ratio
    near, far = (equal + opposite) / 2, (equal - opposite) / 2
    moment = rack.load * clear / ratio / 12 / (1 + 2 * modulus * inertia * give / clear)
    return [area * ratio, modulus, inertia, near, near, far], moment


def _start() -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", _LINEAR)
    ops.geomTransf("PDelta", _P_DELTA)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)


def build(rack: RegularRack, *, masses: bool = False) -> int:
    """A rack with linear joints. Returns the number of elements."""
    _start()
    upright, (beam, built_in) = [rack.upright[key] for key in "AEI"], _beam(rack)
    foot_terms = _coefficients(upright[1] * upright[2], rack.spacing, 1 / rack.base["stiffness"], 0.0)
    end_moment = built_in + rack.load * rack.offset * (1 - rack.offset / rack.width) / 2
    tag, above = 0, rack.levels + 1
    for column in range(rack.bays + 1):
        floor, load = rack.node(column, 0), rack.share(column) * rack.load
        moment = end_moment * ((column == rack.bays) - (column == 0))
        ops.node(floor, column * rack.width, 0.0)
        ops.fix(floor, 1, 1, 1)
        for level in range(1, above):
            node, tag = floor + level, tag + 1
            ops.node(node, column * rack.width + rack.lean * level * rack.spacing, level * rack.spacing)
            ops.load(node, rack.sway * load, -load, moment)
            if masses:
                ops.mass(node, rack.share(column), 0.0, 0.0)
            if level == 1:
                ops.element("ModElasticBeam2d", tag, node - 1, node, *upright, *foot_terms, _P_DELTA)
            else:
                ops.element("elasticBeamColumn", tag, node - 1, node, *upright, _P_DELTA)
            if column:
                tag += 1
                ops.element("ModElasticBeam2d", tag, node - above, node, *beam, _LINEAR)
    for brace in rack.braces:
        tag = _add_ties(rack, brace["bay"], rack.sections[brace["section"]], tag)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandSPD")
    ops.integrator("LoadControl", 1.0)
    return tag


def _add_ties(rack: RegularRack, bay: int, section: dict[str, float], tag: int) -> int:
    ops.uniaxialMaterial("Elastic", bay, section["E"], 0.0, 0.0)
    for level in range(rack.levels):
        for low, high in ((bay - 1, bay), (bay, bay - 1)):
            ends, tag = (rack.node(low, level), rack.node(high, level + 1)), tag + 1
            ops.element("Truss", tag, *ends, section["A"], bay)
    return tag


def _analyse(steps: int = 1) -> None:
    ops.test("NormDispIncr", 1e-3, 20)
    ops.algorithm("Newton")
    ops.analysis("Static")
    if ops.analyze(steps):
        raise RuntimeError("OpenSeesPy did not converge")


def top_sway(rack: RegularRack) -> float:
    """The largest at the top level, of whichever model is built."""
    return float(max(abs(ops.nodeDisp(rack.node(column, rack.levels), 1)) for column in range(rack.bays + 1)))


def sway_and_moments(rack: RegularRack) -> tuple[float, ...]:
    """Build and solve; the top sway, and the largest upright, base and connector moments."""
    build(rack)
    _analyse()
    tag, built_in, upright, base, connector = 0, _beam(rack)[1], 0.0, 0.0, 0.0
    for column in range(rack.bays + 1):
        for level in range(rack.levels):
            _, _, foot, _, _, head = ops.eleForce(tag := tag + 1)
            upright = max(upright, abs(foot), abs(head))
            if not level:
                base = max(base, abs(foot))
            if column:
                _, shear, left, _, _, right = ops.eleForce(tag := tag + 1)
                arm = shear * rack.offset
                connector = max(connector, abs(left - arm + built_in), abs(right - arm - built_in))
    return top_sway(rack), upright, base, connector


def second_order_sway(rack: RegularRack) -> float:
    """Build, solve, and fetch the displacements, member forces and reactions."""
    elements = build(rack)
    _analyse()
    ops.reactions()
    moves = {node: ops.nodeDisp(node) for node in ops.getNodeTags()}
    _ = [ops.nodeReaction(rack.node(column, 0)) for column in range(rack.bays + 1)]
    _ = [ops.eleForce(tag) for tag in range(1, elements + 1)]
    return float(max(moves[rack.node(column, rack.levels)][0] for column in range(rack.bays + 1)))


def loose_sway_and_moments(rack: RegularRack) -> tuple[float, ...]:
    """The same with loose connectors, which cannot be condensed: each is a zeroLength element."""
    _start()
    gap, stiffness = rack.connector["looseness"], rack.connector["stiffness"]
    turns, moments = (-1 - gap, -gap, gap, 1 + gap), (-stiffness, 0.0, 0.0, stiffness)
    ops.uniaxialMaterial("ElasticMultiLinear", 1, 0.0, "-strain", *turns, "-stress", *moments)
    upright, beam = ([section[key] for key in "AEI"] for section in (rack.upright, rack.beam))
    foot_terms = _coefficients(upright[1] * upright[2], rack.spacing, 1 / rack.base["stiffness"], 0.0)
    tags, feet, storeys, beams, springs = count(rack.node(rack.bays + 1, 0)), [], [], [], []
    for column in range(rack.bays + 1):
        ops.node(floor := rack.node(column, 0), column * rack.width, 0.0)
        ops.fix(floor, 1, 1, 1)
        for level in range(1, rack.levels + 1):
            ops.node(node := floor + level, column * rack.width, level * rack.spacing)
            ops.load(node, rack.sway * rack.share(column) * rack.load, 0.0, 0.0)
            if level == 1:
                feet.append(next(tags))
                ops.element("ModElasticBeam2d", feet[-1], node - 1, node, *upright, *foot_terms, _P_DELTA)
            else:
                storeys.append(next(tags))
                ops.element("elasticBeamColumn", storeys[-1], node - 1, node, *upright, _P_DELTA)
            for side in (column - 1, column) if column else ():
                springs.append(end := next(tags))
                ops.node(end, side * rack.width, level * rack.spacing)
                ops.equalDOF(rack.node(side, level), end, 1, 2)
                ops.element("zeroLength", end, rack.node(side, level), end, "-mat", 1, "-dir", 3)
            if column:
                beams.append(next(tags))
                ops.element("elasticBeamColumn", beams[-1], *springs[-2:], *beam, _LINEAR)
    ops.eleLoad("-ele", *beams, "-type", "-beamUniform", -rack.load / rack.width)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.integrator("LoadControl", 1.0)
    try:
        _analyse()
    except RuntimeError:
        # With its joints open a weak rack is unstable, which the quickest settings cannot pass.
        ops.wipeAnalysis()
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.integrator("LoadControl", 0.1)
        _analyse(10)
    ends = [
        [abs(moment) for tag in group for moment in ops.eleForce(tag)[2::3]]
        for group in (feet, storeys, beams)
    ]
    return top_sway(rack), max(ends[0] + ends[1]), max(ends[0][::2]), max(ends[2])


def critical_factor(rack: RegularRack) -> float:
    """A secant search for the factor at which the lowest `eigen` value is zero; it takes three or four."""
    build(rack, masses=True)
    ops.algorithm("Linear")
    ops.analysis("Static")
    factor, value, trial, estimate = 0.0, ops.eigen(1)[0], 1.0, 0.0
    for _ in range(20):
        ops.integrator("LoadControl", trial - factor)
        ops.analyze(1)
        found, previous = ops.eigen(1)[0], estimate
        estimate = trial - found * (trial - factor) / (found - value)
        if abs(estimate - previous) <= 0.03 * estimate:
            return float(estimate)
        # BandSPD cannot go past the root.
        factor, value, trial = trial, found, 0.3 * trial + 0.7 * estimate
    raise RuntimeError("the search on eigen did not converge")
