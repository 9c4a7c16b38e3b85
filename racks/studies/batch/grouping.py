"""The cases of a chunk, gathered into batches that share a layout."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fem.arrays import Ints
from racks.description.keys import parts_of
from racks.description.rack import Rack
from racks.parallel.attempts import Attempt
from racks.studies.batch.numbers import converted, filled, kind_of
from racks.studies.batch.racks import RackBatch, fits_a_batch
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
            numbers[parts_of(values.key)] = found = converted(values, kind, system)
            usual &= ~np.isnan(found)
        else:
            layouts.append(values.codes)
    group = np.unique(layouts, axis=1, return_inverse=True)[1].ravel()
    cases = np.flatnonzero(usual)
    cases = cases[np.argsort(group[cases], kind="stable")]
    for left in np.split(cases, np.flatnonzero(np.diff(group[cases])) + 1):
        misses = 0
        while len(left) >= SMALLEST_BATCH and misses < _MOST_MISSES:
            leader = read(int(left[0]))
            if leader.reason or leader.warnings:
                left, misses = left[1:], misses + 1
                continue
            if not (isinstance(rack := leader.value, Rack) and rack.units == system and fits_a_batch(rack)):
                break
            tried, later = np.split(left, [max(1, _MOST_POSITIONS // rack.beams.load.size)])
            racks, fits = filled(rack, {key: values[tried] for key, values in numbers.items()}, len(tried))
            if fits.sum() >= SMALLEST_BATCH:
                yield tried[fits], racks.of(fits)
            else:
                misses += 1
            left = np.concatenate([tried[1:][~fits[1:]], later])
