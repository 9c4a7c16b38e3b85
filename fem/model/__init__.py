"""What the user describes: nodes, members, joints, supports and loads.

`fem` itself offers the classes. Code that builds frames takes their codes, names and checks from here.
"""

from fem.kernels.records import BEAM, PINNED, RIGID, TENSION, TRUSS
from fem.model.checks import check_model
from fem.model.frame import DIRECTIONS, KINDS, RESTRAINTS, SUPPORT_FORMS
from fem.model.imperfection import PERFECT
from fem.model.junctions import accept_junctions
from fem.model.loads import DEFAULT_CASE
from fem.model.tables import folded, match_name
from fem.model.unit_systems import STANDARD_GRAVITY, SYSTEMS, UnitSystem
from fem.model.values import finite, not_negative, positive

__all__ = [
    "BEAM",
    "DEFAULT_CASE",
    "DIRECTIONS",
    "KINDS",
    "PERFECT",
    "PINNED",
    "RESTRAINTS",
    "RIGID",
    "STANDARD_GRAVITY",
    "SUPPORT_FORMS",
    "SYSTEMS",
    "TENSION",
    "TRUSS",
    "UnitSystem",
    "accept_junctions",
    "check_model",
    "finite",
    "folded",
    "match_name",
    "not_negative",
    "positive",
]
