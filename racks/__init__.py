"""Pallet racks, built on `fem`."""

from fem import __version__ as __version__
from racks.crosscheck.compare import compare
from racks.crosscheck.result import Comparison
from racks.description.cross_aisle import CrossAisle
from racks.description.rack import Rack
from racks.methods.corrected_column import corrected_factor
from racks.reader import from_dict, load

__all__ = ["Comparison", "CrossAisle", "Rack", "compare", "corrected_factor", "from_dict", "load"]
