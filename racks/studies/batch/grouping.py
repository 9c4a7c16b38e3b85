"""The cases of a chunk, gathered into batches that share a layout."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fem.arrays import Ints
from racks.description.keys import parts_of
from racks.description.rack import Rack
from racks.parallel.attempts import Attempt
from racks.studies.batch.admission import admitted
from racks.studies.batch.numbers import converted, filled, is_tied, kind_of
from racks.studies.batch.racks import RackBatch
from racks.studies.plan.variables import Drawn

SMALLEST_BATCH = 3
# A batch holds at most this many beam loads.
_MOST_POSITIONS = 1_000_000
# How many cases may lead no batch before the rest of their group are read one by one.
_MOST_MISSES = 32


def batches(
    drawn: Sequence[Drawn], system: str, read: Callable[[int], Attempt]
) -> Iterator[tuple[Ints, RackBatch]]:
    """Cases and their batch. One case of each is `read` in full, and must raise no error or warning."""
    keys, count = [values.key for values in drawn], len(drawn[0].codes)
    numbers, layouts, usual = {}, [np.zeros(count, np.intp)], np.ones(count, bool)
    for values in drawn:
        if kind := kind_of(values.key, keys):
            found, dimensions = converted(values, kind, system)
            numbers[parts_of(values.key)] = found
            usual &= ~np.isnan(found)
            layouts += [dimensions] if dimensions.any() else []
        else:
            layouts.append(values.codes)
    group = np.unique(layouts, axis=1, return_inverse=True)[1].ravel() if layouts[1:] else layouts[0]
    cases = np.flatnonzero(usual)
    cases = cases[np.argsort(group[cases], kind="stable")]
    for left in np.split(cases, np.flatnonzero(np.diff(group[cases])) + 1):
        misses = 0
        while len(left) >= SMALLEST_BATCH and misses < _MOST_MISSES:
            leader = read(int(left[0]))
            if leader.reason or leader.warnings:
                left, misses = left[1:], misses + 1
                continue
            if not (isinstance(rack := leader.value, Rack) and rack.units == system) or rack.misshapen:
                break
            tied, alike = {key for key in numbers if is_tied(key, rack)}, np.ones(len(left), bool)
            for key in tied:
                alike &= numbers[key][left] == numbers[key][left[0]]
            tried = left[alike][: max(1, _MOST_POSITIONS // rack.beams.load.size)]
            racks = filled(rack, {key: numbers[key][tried] for key in numbers.keys() - tied}, len(tried))
            if (fits := admitted(racks)).sum() >= SMALLEST_BATCH:
                yield tried[fits], racks.of(fits)
                left = np.setdiff1d(left[1:], tried[fits], assume_unique=True)
            else:
                left, misses = left[1:], misses + 1
