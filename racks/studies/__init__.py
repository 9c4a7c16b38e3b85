"""Sweeps over the keys of a rack file, and the study of the single column."""

from racks.parallel.attempts import Attempt, map_cases
from racks.studies.fragility_curves import Fragility, FragilityCurve, fragility
from racks.studies.incremental import IncrementalStudy
from racks.studies.output import Output
from racks.studies.record import Tally
from racks.studies.statistics import Percentile, Spread, percentiles
from racks.studies.study import Study
from racks.studies.sweeping import load_study, summarise, sweep, sweep_rows

__all__ = [
    "Attempt",
    "Fragility",
    "FragilityCurve",
    "IncrementalStudy",
    "Output",
    "Percentile",
    "Spread",
    "Study",
    "Tally",
    "fragility",
    "load_study",
    "map_cases",
    "percentiles",
    "summarise",
    "sweep",
    "sweep_rows",
]
