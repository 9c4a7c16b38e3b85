"""Pallet racks, built on `fem`."""

from fem import __version__ as __version__
from racks.crosscheck.compare import compare
from racks.crosscheck.result import Comparison
from racks.crosscheck.simplified import (
    BucklingEstimate,
    NonlinearEstimate,
    corrected_factor,
    davies_frame,
    horne_index,
    nonlinear_column,
    single_column,
)
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.reader import from_dict, load

__all__ = [
    "BucklingEstimate",
    "Comparison",
    "CrossAisle",
    "NonlinearEstimate",
    "Rack",
    "compare",
    "corrected_factor",
    "davies_frame",
    "from_dict",
    "horne_index",
    "load",
    "nonlinear_column",
    "single_column",
]
