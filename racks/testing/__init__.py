"""From test results to design values, after Crosbie (1998), chapters 4 and 5."""

from racks.testing.characteristic import characteristic, fractile_factor
from racks.testing.column_curve import ColumnCurve
from racks.testing.column_fit import reduce_columns
from racks.testing.frame_shear import effective_bracing_area, frame_shear_stiffness
from racks.testing.joint_tests import reduce_base, reduce_connector, reduce_looseness
from racks.testing.moment_rotation import Record
from racks.testing.rigs import base_moment, cantilever_moment, gauge_rotation
from racks.testing.strength import Nominal, Specimen, effective_area, effective_modulus, reduce_strength
from racks.testing.twist import reduce_twist

__all__ = [
    "ColumnCurve",
    "Nominal",
    "Record",
    "Specimen",
    "base_moment",
    "cantilever_moment",
    "characteristic",
    "effective_area",
    "effective_bracing_area",
    "effective_modulus",
    "fractile_factor",
    "frame_shear_stiffness",
    "gauge_rotation",
    "reduce_base",
    "reduce_columns",
    "reduce_connector",
    "reduce_looseness",
    "reduce_strength",
    "reduce_twist",
]
