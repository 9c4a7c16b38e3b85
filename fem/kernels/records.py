"""The arrays that kernels work on, and the codes in them.

An annotation such as `Elements` gives a kernel's argument its compiled type: the dtype and the number of
dimensions, with none for one record. Suffixes 0 and 1 mean an element's start and end.

The unknowns x are ux, uy and rotation of every node, one slot for the ground, and then the rotation of every
element's start, and of every end, relative to its node. Springs come in the same order: the joints at all
starts, those at all ends, each element's axial spring, the nodal springs of supports and links, and then
those of foundations.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Joints; those of the user are numbered from 2.
RIGID, PINNED = 0, 1
# Kinds of member.
BEAM, TRUSS, TENSION, COMPRESSION = range(4)
# Directions.
X, Y, ROTATION, AXIAL = range(4)
# A node's direction has an equation, is fixed by a support, is a rotation that only pins meet, or follows
# others through a constraint or an inclined support.
FREE, HELD, IDLE, DEPENDENT = range(4)
# Theories. A mode is a second-order displacement with no load.
FIRST_ORDER, SECOND_ORDER, LARGE_DISPLACEMENT, MODE = range(4)
# Element formulations.
EXACT, CUBIC = range(2)
# How an element yields: not at all, along its axis only, in plastic hinges, or fibre by fibre.
ELASTIC, BAR, HINGES, FIBRES = range(4)
# What a law is asked for: its true response, its response without looseness or strength, or its first slope.
ACTUAL, CLOSED, FIRST_SLOPE = range(3)
# Where along an element a law reads the axial force.
AT_START, AT_END, MEAN = range(3)

EPSILON = float(np.finfo(float).eps)


def record(ints: str = "", floats: str = "", **nested: Any) -> np.dtype[Any]:
    """A record with these integer, real and other fields, each list separated by spaces."""
    fields = [*((name, np.int64) for name in ints.split()), *((name, float) for name in floats.split())]
    return np.dtype((np.record, np.dtype([*fields, *nested.items()], align=True)))


Array = NDArray[Any]
Floats = Annotated[Array, np.dtype(float), 1]
Ints = Annotated[Array, np.dtype(np.int64), 1]
Matrix = Annotated[Array, np.dtype(float), 2]

# The model's tables. A load's place along a member is a distance from the first node.
NODE = record("", "x y")
MEMBER = record(
    "first second section start end kind",
    "start_offset end_offset bow start_offset_across end_offset_across",
    sags=np.int64,
)
SECTION = record("", "E A I shear_rigidity mass expansion")
SUPPORT = record("node x y rotation", "angle")
LINK = record("first second joint direction")
MASS = record("node", "mass")
NODE_LOAD = record("case node", "fx fy moment")
SETTLEMENT = record("case node", "ux uy rotation")
# A `change` is what a value gains from the load's start to its end. Forces are global, whatever the `axes`
# that they were given in.
LINE_LOAD = record("case member", "wx wy start end wx_change wy_change", axes=np.int64)
POINT_LOAD = record("case member", "fx fy at moment", axes=np.int64)
STRAIN = record("case member", "temperature gradient lack_of_fit gradient_change")
Nodes = Annotated[Array, NODE, 1]
Members = Annotated[Array, MEMBER, 1]
Links = Annotated[Array, LINK, 1]
Supports = Annotated[Array, SUPPORT, 1]
LineLoads = Annotated[Array, LINE_LOAD, 1]
PointLoads = Annotated[Array, POINT_LOAD, 1]


class FrameTables(NamedTuple):
    nodes: Nodes
    members: Members
    sections: Annotated[Array, SECTION, 1]
    supports: Supports
    links: Links
    lean: float


class LoadTables(NamedTuple):
    nodal: Annotated[Array, NODE_LOAD, 1]
    settlements: Annotated[Array, SETTLEMENT, 1]
    line: LineLoads
    point: PointLoads
    strains: Annotated[Array, STRAIN, 1]
    masses: Annotated[Array, MASS, 1]


# A line is a member or an axial link. `length` is as drawn, and `flexible` the sum of its elements' lengths.
LINE = record("first second first_element last_element curved", "length flexible")
Lines = Annotated[Array, LINE, 1]

# station: a share of the line. x, y: where the element starts and ends, which rigid arms join to its nodes.
# camber: its initial curvature. slenderness: L²/EI, or zero for a bar. shear: EI/(GA L²).
# A tapered one has its mean flexibilities. `taper00` to `taper11` are added to its bending stiffness,
# `fixing` to both its fixed-end moments per qL², and `stretching` to its elongation per rise of axial force.
ELEMENT = record(
    "line first second joint0 joint1 axial_joint kind bends",
    "station0 station1 x0 y0 x1 y1 arm0_x arm0_y arm1_x arm1_y cos sin length camber "
    "axial_stiffness EI slenderness shear mass expansion taper00 taper01 taper11 fixing stretching",
)
Element = Annotated[Any, ELEMENT, 0]
Elements = Annotated[Array, ELEMENT, 1]

# A spring on slot `second` of the unknowns, less slot `first`. `pair` is that of a link in the pattern.
# At an inclined support, it is on `cos` times that slot and `sin` times the `other` of its node.
NODAL_SPRING = record("first second joint pair other", "cos sin")
NodalSpring = Annotated[Any, NODAL_SPRING, 0]
NodalSprings = Annotated[Array, NODAL_SPRING, 1]
# A spring of a foundation, with its stretch per movement of each of its element's nodes.
BED_SPRING = record("element", "x0 y0 r0 x1 y1 r1")
BedSprings = Annotated[Array, BED_SPRING, 1]

# One direction of a built-in law. Its rows of the law's points are a curve, or else a table by axial force.
# The last four are those of fem.Pinching.
SIDE = record(
    "first_point points curved yields pinched",
    "stiffness looseness capacity pinch_deformation pinch_force softening damage",
)
Side = Annotated[Any, SIDE, 0]
# `python` laws are evaluated by a callback. `lower` and `upper` are the deformations at which it breaks.
LAW = record(
    "first_point linear python one_sided history_size", "greatest lower upper", ahead=SIDE, behind=SIDE
)
Law = Annotated[Any, LAW, 0]
POINT = record("", "x y capacity")
Points = Annotated[Array, POINT, 1]


class Laws(NamedTuple):
    """`key` holds the number by which the callback finds the laws that are written in Python."""

    table: Annotated[Array, LAW, 1]
    points: Points
    key: Ints


# A spring with a non-linear law, whose force is multiplied by `scale`. It reads the axial force at `place` of
# `element`. `reference` is its stiffness, but no more than that of the members beside it.
JOINT = record("spring law element place memory", "scale reference")
Joints = Annotated[Array, JOINT, 1]
JOINT_STATE = record("", "deformation compression force tangent")
JointStates = Annotated[Array, JOINT_STATE, 1]

# A sparse matrix has a 3×3 block for each pair of nodes. Rows of a block are x, y and r, as are their fields.
ROW = record("", "x y r")
Row = Annotated[Any, ROW, 0]
BLOCK = record(x=ROW, y=ROW, r=ROW)
Block = Annotated[Any, BLOCK, 0]
Blocks = Annotated[Array, BLOCK, 1]
# The blocks of one node's column, of which the first is on the diagonal.
COLUMN = record("start stop")
# Two connected nodes, and the block that couples them.
PAIR = record("first second block")
Pairs = Annotated[Array, PAIR, 1]


class Pattern(NamedTuple):
    """The lower triangle with its fill. `order` lists the nodes as they are eliminated, `rows` gives the node
    of each block, and `status` is that of each slot."""

    order: Ints
    columns: Annotated[Array, COLUMN, 1]
    rows: Ints
    pairs: Pairs
    status: Ints


# An element that carries state, in the slots of the history from `memory` on. Each of its stations has `size`
# plastic strains, and has not yielded while |strain| + `reach` |curvature| stays within `elastic_range`.
INELASTIC = record(
    "kind memory size first_fibre", "gyration yield_strain yield_curvature hardening reach elastic_range"
)
Inelastic = Annotated[Any, INELASTIC, 0]
# A section along an element, with its tangent k and flexibility f. flowing: how many of its fibres are
# yielding. extent: the share of its area that ever has.
STATION = record(
    "",
    "weight strain curvature axial moment flowing extent k00 k01 k11 f00 f01 f11 strain_step curvature_step",
)
Station = Annotated[Any, STATION, 0]


class Yielding(NamedTuple):
    """laws: one for each element, or none in an elastic frame. stations: scratch for one element.
    fibres (3, n): the distance, the share of the area and the residual strain of each."""

    laws: Annotated[Array, INELASTIC, 1]
    fibres: Matrix
    stations: Annotated[Array, STATION, 1]


# A dependent slot is the sum of its terms, down to the `last`. With u the movement of the `leader`, or of the
# ground there, a term is linear u + sine (sin u − u) + versine (1 − cos u). The element `bar` turns by u.
TERM = record("slot last leader bar grounded", "linear sine versine")
Term = Annotated[Any, TERM, 0]
Terms = Annotated[Array, TERM, 1]
# One product in TᵀKT: two places among the numbers of the blocks, and two among the weights.
TRANSFER = record("source target row column")


class Constraints(NamedTuple):
    """weights: the terms that give the entries of T. scratch (2, n).
    slots: their number; zero in a frame with no constraint, inclined support or offset across a member."""

    terms: Terms
    weights: Terms
    transfers: Annotated[Array, TRANSFER, 1]
    scratch: Matrix
    slots: int


class Frame(NamedTuple):
    """All that does not change with the load.

    stiffness: of each linear spring, and the greatest of any other.
    length, extent: a typical member's length, which makes translations comparable with rotations; the
    frame's.
    response: ACTUAL or CLOSED.
    """

    elements: Elements
    nodal: NodalSprings
    joints: Joints
    stiffness: Floats
    laws: Laws
    pattern: Pattern
    length: float
    extent: float
    formulation: int
    response: int
    yielding: Yielding
    constraints: Constraints
    bed: BedSprings = np.empty(0, BED_SPRING)


# span, arm: loads on the span and on the rigid arms, carried to the element's ends by the lever rule.
# uniform: the total of those that cover the whole element. `partial` starts a list of the others, or is -1.
# couple: moments on the span, shared in the same way.
# elongation, curvature: what the element would do if it were free; `curvature_change` is from start to end.
# The axial force departs from its mean by a straight-line `rise`, and by an `excess` at each end and arm.
ELEMENT_LOAD = record(
    "partial",
    "span0_x span0_y span1_x span1_y arm0_x arm0_y arm1_x arm1_y uniform_x uniform_y elongation curvature "
    "rise excess0 excess1 arm_excess0 arm_excess1 curvature_change couple0 couple1",
)
ElementLoad = Annotated[Any, ELEMENT_LOAD, 0]
ElementLoads = Annotated[Array, ELEMENT_LOAD, 1]
# A force spread between two shares of an element, or a moment at one, and the next such load on it. Its
# intensity goes from f - tilt to f + tilt, over its width.
PARTIAL_LOAD = record("element following", "start end fx fy tilt_x tilt_y moment")
PartialLoad = Annotated[Any, PARTIAL_LOAD, 0]
PartialLoads = Annotated[Array, PARTIAL_LOAD, 1]


class Loading(NamedTuple):
    """One factored load on one mesh. `nodal` forces and `ground` movements have a value for each slot."""

    nodal: Floats
    ground: Floats
    elements: ElementLoads
    partial: PartialLoads


# An element's chord and arms as they now lie, and its stiffness against its deformations: the end rotations
# from the chord (0, 1), the chord's rotation (c), its elongation (e), and the turning of each arm.
# `bowing` is the stretch of its axis per end rotation. The axial stiffness is that of its axial spring.
TANGENT = record(
    "", "cos sin length arm0_x arm0_y arm1_x arm1_y bowing0 bowing1 k00 k01 k11 k0c k1c kcc kec k_arm0 k_arm1"
)
Tangent = Annotated[Any, TANGENT, 0]
Tangents = Annotated[Array, TANGENT, 1]

# An element's deformations, the moments that go with them, and the constants of its exact curve.
# turning: the geometric stiffness, on each node's rotation, of an offset across it or of a rigid body.
ELEMENT_STATE = record(
    "", "elongation rotation0 rotation1 chord moment0 moment1 chord_moment rho eta turning0 turning1"
)
ElementState = Annotated[Any, ELEMENT_STATE, 0]


class Stiffness(NamedTuple):
    elements: Tangents
    springs: Floats


class Trial(NamedTuple):
    """A frame at the displacements x, which need not be an equilibrium.

    assumed: the axial forces used in the stiffness and the joint laws; at equilibrium, the true ones.
    stretch, force: of every spring. history: what is remembered if this state is accepted.
    residual: resisting less applied force for each unknown; at a held one, the reaction.
    """

    x: Floats
    assumed: Floats
    elements: Annotated[Array, ELEMENT_STATE, 1]
    joints: JointStates
    stretch: Floats
    force: Floats
    history: Floats
    residual: Floats
    stiffness: Stiffness


# The rotations of an element's joints per unbalanced moment at them, with its nodes held.
FLEXIBILITY = record("", "f00 f01 f11")
Flexibility = Annotated[Any, FLEXIBILITY, 0]


class Factors(NamedTuple):
    """A stiffness with its joints condensed into the elements, as LDLᵀ. `pivots` is D, by slot."""

    stiffness: Stiffness
    flexibility: Annotated[Array, FLEXIBILITY, 1]
    blocks: Blocks
    diagonal: Floats
    pivots: Floats


# An element's axial force, positive in tension: its mean, its rise along the element, and that in each arm.
# `turning` is that of its state, which grows with the forces too.
AXIAL_FORCE = record("", "average rise arm0 arm1 turning0 turning1")
AxialForces = Annotated[Array, AXIAL_FORCE, 1]

# A stretch of a member within which the load goes from load - tilt to load + tilt, with its exact curve.
CURVE = record("", "rho load tilt left right offset slope")
Curve = Annotated[Any, CURVE, 0]
# x, y, ux, uy, axial: at its ends. cos, sin: of its axis. free_moment: EI times the thermal curvature.
# compliance, shear: turn the curve into a deflection. stretchiness: length over EA.
# free_change: of the free moment along it. axial_bow, lag: the terms in s(1 - s) of its axial force and of
# its axial movement, at the share s.
SEGMENT = record(
    "member",
    "station0 station1 x0 y0 x1 y1 ux0 uy0 ux1 uy1 axial0 axial1 cos sin length "
    "free_moment free_change compliance shear stretchiness axial_bow lag",
    curve=CURVE,
)
Segment = Annotated[Any, SEGMENT, 0]
Segments = Annotated[Array, SEGMENT, 1]
