"""The samples that make up the study: numbered racks of one seed, each of which fills one row."""

import hashlib
from collections.abc import Callable
from typing import Any

from fem import InputError
from fem.limits import require_count
from racks.parallel.attempts import attempt
from racks.studies.accuracy.claim import CLAIM_COLUMNS, FILLING_COLUMNS, claim_row, filling_row
from racks.studies.accuracy.elastic import ELASTIC_COLUMNS, elastic_row
from racks.studies.accuracy.loose import LOOSE_COLUMNS, loose_row
from racks.studies.accuracy.scatter import SCATTER_COLUMNS, SCENARIOS, scatter_row
from racks.studies.rows import Job, Rows

MAX_RACKS = 1_000_000
FITTING_SEED = 1
"""That of the racks on which the rule of thumb was fixed."""

Filler = Callable[[dict[str, Any], int, int], None]
"""Takes a row, the seed and the case. It fills the row in steps, so a failure keeps what is known."""


class Sample(Job):
    """A case does not depend on how many there are, so a smaller sample is the start of a larger."""

    largest_chunk = 32

    def __init__(self, fill: Filler, columns: tuple[str, ...], racks: int, seed: int) -> None:
        self._fill, self.columns, self._racks, self._seed = fill, columns, racks, seed
        self.stamp = "s" + hashlib.sha256(repr((racks, seed, columns)).encode()).hexdigest()[:11]

    def __len__(self) -> int:
        return self._racks

    def solve(self, cases: range) -> Rows:
        rows: list[dict[str, Any]] = [{} for _ in cases]
        done = [attempt(self._fill, row, self._seed, case) for row, case in zip(rows, cases, strict=True)]
        columns = [[row.get(column) for row in rows] for column in self.columns]
        return Rows(columns, [bool(one.reason) for one in done], [one.reason for one in done])


def samples(racks: int, seed: int) -> dict[str, Sample]:
    """By the name of its file. The elastic sample has so many `racks`, and the others a share of that."""
    require_count("racks", racks, MAX_RACKS)
    if type(seed) is not int or seed < 0:
        raise InputError(f"the seed must be a whole number, zero or more, not {seed!r}")

    def share(percent: int) -> int:
        return max(racks * percent // 100, 1)

    return {
        "racks": Sample(elastic_row, ELASTIC_COLUMNS, racks, seed),
        "fitting": Sample(claim_row, CLAIM_COLUMNS, share(20), FITTING_SEED),
        "design": Sample(claim_row, CLAIM_COLUMNS, share(40), seed),
        "fillings": Sample(filling_row, FILLING_COLUMNS, share(4), seed),
        "nonlinear": Sample(loose_row, LOOSE_COLUMNS, share(12), seed),
        "scatter": Sample(scatter_row, SCATTER_COLUMNS, len(SCENARIOS) * (2 + share(10)), seed),
    }
