"""What the user describes: nodes, members, joints, supports and loads.

`fem` itself offers the classes. Code that builds frames takes their codes, names and checks from here.
"""

from fem.kernels.records import BEAM, PINNED, RIGID, TENSION, TRUSS
from fem.model.checks import check_model
from fem.model.foundations import SIDES
from fem.model.frame import DIRECTIONS, KINDS, RESTRAINTS, SUPPORT_FORMS
from fem.model.imperfection import PERFECT
from fem.model.junctions import accept_junctions
from fem.model.load_axes import typed_loads
from fem.model.loads import DEFAULT_CASE
from fem.model.sections import AXES
from fem.model.tables import folded, match_name
from fem.model.unit_systems import STANDARD_GRAVITY, SYSTEMS, UnitSystem
from fem.model.values import finite, not_negative, positive
from fem.shapes.centreline import Holes
from fem.shapes.shape import DIMENSIONS as SHAPE_DIMENSIONS
from fem.shapes.shape import SHAPES, dimensions_of

__all__ = [
    "AXES",
    "BEAM",
    "DEFAULT_CASE",
    "DIRECTIONS",
    "KINDS",
    "PERFECT",
    "PINNED",
    "RESTRAINTS",
    "RIGID",
    "SHAPES",
    "SHAPE_DIMENSIONS",
    "SIDES",
    "STANDARD_GRAVITY",
    "SUPPORT_FORMS",
    "SYSTEMS",
    "TENSION",
    "TRUSS",
    "Holes",
    "UnitSystem",
    "accept_junctions",
    "check_model",
    "dimensions_of",
    "finite",
    "folded",
    "match_name",
    "not_negative",
    "positive",
    "typed_loads",
]
