"""Records of ground motion, of a load's factor or of a cyclic test: tables, and the AT2 files of PEER."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, located
from fem.files import plausibility
from fem.files.spreadsheets import NUMBER, Column, Table, read_table
from fem.files.spreadsheets.cells import is_workbook
from fem.files.spreadsheets.numbers import unit_size
from fem.files.text import FilePath, read_text
from fem.files.units import ACCELERATION, FORCE, LENGTH, MOMENT, RATIO, TIME
from fem.model.excitation import FACTOR, Record, first_out_of_order
from fem.model.unit_systems import STANDARD_GRAVITY

_COLUMNS = (
    Column("time", TIME, aliases=("t",)),
    Column("acceleration", ACCELERATION, optional=True, aliases=("acc", "accel", "a", "ground acceleration")),
    Column(FACTOR, NUMBER, optional=True, aliases=("load factor",)),
)
_TEST_COLUMNS = (
    Column("rotation", RATIO, optional=True),
    Column("moment", MOMENT, optional=True),
    Column("displacement", LENGTH, optional=True),
    Column("force", FORCE, optional=True, aliases=("load",)),
)
_HEADINGS = '"time (s),acceleration (g)", or "time (s),factor" for a load'
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[ED][+-]?\d+)?"
# The fourth line of an AT2 file, as the NGA database and the one before it write it.
_SAMPLING = (
    re.compile(
        rf"\s*NPTS\s*=\s*(\d{{1,9}})[\s,]+DT\s*=\s*({_NUMBER})\s*(?:SEC|S\b|,(?!\d)|$)", re.IGNORECASE
    ),
    re.compile(rf"\s*(\d{{1,9}})[\s,]+({_NUMBER})[\s,]+NPTS[\s,]+DT", re.IGNORECASE),
)
_TIME_HEADING = re.compile(r'[\s"]*t(?:ime)?\s*[(\[,;]', re.IGNORECASE)
# In g. No earthquake has been measured above the second, and none below the first is felt.
_PLAUSIBLE = 1e-3, 5.0


def read_record(path: FilePath) -> Record:
    """Read a PEER AT2 file, or a CSV or xlsx table of time and either acceleration or factor.

    Times and accelerations must state their units, as in the headings "time (s)" and "acceleration (g)".
    """
    with located(file=path):
        lines = [] if is_workbook(path) else read_text(path).split("\n")
        at = next((at for at, line in enumerate(lines[:10]) if "NPTS" in line.upper()), None)
        # A table made from a PEER file may keep that file's header above its own headings.
        headings = next((line for line in lines[(at or 0) : 20] if _TIME_HEADING.match(line)), "")
        at = None if headings else at
        if not re.search(r"[,;\t|]", headings) and re.search(r"[)\]] +\w", headings):
            raise InputError(f"separate its columns by commas, semicolons or tabs, as in {_HEADINGS}")
        if at is None and not headings and Path(path).suffix.lower() == ".at2":
            raise InputError("no line at its top gives NPTS and DT, as that of a PEER record does")
        if at is None and re.fullmatch(r"[\d\s.,;eE+-]+", "".join(lines[:3])):
            raise InputError(f"it has no headings, so its units are unknown; start it with {_HEADINGS}")
        record = _from_table(path) if at is None else _from_peer(lines, at, Path(path).name)
    if record.unit != FACTOR and not _PLAUSIBLE[0] <= record.peak <= _PLAUSIBLE[1]:
        plausibility.warn([("acceleration", f"its peak is {record.peak:.3g} g; check its unit")], path)
    return record


def _from_table(path: FilePath) -> Record:
    table = read_table(path, _COLUMNS, units="N-m", note_others=True)
    if len(kinds := [name for name in table.units if name != "time"]) != 1:
        raise InputError(f"it needs one column of values beside the times; head it {_HEADINGS}")
    times, values = (_measured(table, name, _COLUMNS) for name in ("time", kinds[0]))
    is_factor = kinds[0] == FACTOR
    if is_factor and table.units[FACTOR]:
        raise InputError(f"a factor has no unit, but its heading gives {table.units[FACTOR]!r:.40}")
    if (at := first_out_of_order(times, jumps=is_factor)) is not None:
        raise InputError(
            f"times must increase, but {times[at]:g} follows {times[at - 1]:g}", table.places[at]
        )
    steps = np.diff(times)
    even = len(steps) > 20 and np.ptp(np.percentile(steps, [10, 90])) < 1e-3 * steps.min()
    if even and not is_factor and steps.max() > 1.5 * np.median(steps):
        at = int(steps.argmax())
        remark = f"the time jumps from {times[at]:g} to {times[at + 1]:g} s; rows may be missing"
        plausibility.warn([(table.places[at + 1], remark)], path)
    return Record(times, values, FACTOR if is_factor else "m/s^2", Path(path).name)


def _from_peer(lines: list[str], at: int, name: str) -> Record:
    """Line `at` gives the number of values and their spacing, and the one before it what they are."""
    if not (sampling := _SAMPLING[0].match(lines[at]) or _SAMPLING[1].match(lines[at])):
        raise InputError('expected a line such as "NPTS= 5372, DT= .0100 SEC"', f"line {at + 1}")
    kind = lines[at - 1] if at else ""
    with located(f"line {max(at, 1)}"):
        if other := re.search("VELOCITY|DISPLACEMENT", kind.upper()):
            raise InputError(f"it holds the ground's {other[0].lower()}; use the .AT2 file of accelerations")
        if not (unit := re.search(r"UNITS\s+OF\s+([^\s,;]+)", kind, re.IGNORECASE)):
            raise InputError('it states no unit; expected "ACCELERATION TIME SERIES IN UNITS OF G"')
        in_g = unit_size(unit[1].rstrip(".").lower(), "N-m", ACCELERATION) / STANDARD_GRAVITY
    values: list[float] = []
    for number, line in enumerate(lines[at + 1 :], at + 2):
        # In columns of fixed width, a minus sign may touch the number before it.
        for word in re.split(r"[\s\x1a]+|(?<=\d)(?=-)", line.upper()):
            if word and not re.fullmatch(_NUMBER, word):
                raise InputError(f"expected a number, not {word!r:.40}", f"line {number}")
            values += [float(word.replace("D", "E"))] if word else []
    count, step = int(sampling[1]), float(sampling[2].upper().replace("D", "E"))
    if len(values) < count or any(values[count:]):
        cause = f"NPTS is {count:,}, but {len(values):,} values follow; the file is cut short or was edited"
        raise InputError(cause, f"line {at + 1}")
    if not 0 < step < np.inf:
        raise InputError("DT must be greater than zero", f"line {at + 1}")
    return Record(step * np.arange(count), in_g * np.array(values[:count]), "g", name)


def read_cyclic_test(path: FilePath, units: str) -> tuple[bool, Floats, Floats]:
    """Whether the joint of a test turns, and its deformations and forces in these units."""
    table = read_table(path, _TEST_COLUMNS, units=units, note_others=True)
    with located(file=path):
        turns = {"rotation", "moment"} <= table.units.keys()
        names = ("rotation", "moment") if turns else ("displacement", "force")
        if not set(names) <= table.units.keys() or len(table.rows) < 2:
            raise InputError("a test needs rows of rotation and moment, or of displacement and force")
        deformation, force = (_measured(table, name, _TEST_COLUMNS) for name in names)
        return turns, deformation, force


def _measured(table: Table, name: str, columns: Sequence[Column]) -> Floats:
    """A column that must be full, and state any unit that it has."""
    dimension, values = (
        next(column.dimension for column in columns if column.name == name),
        table.column(name),
    )
    if dimension and dimension != NUMBER and not table.units[name]:
        example = dimension.example.partition(" ")[0]
        raise InputError(f'the column {name!r} has no unit; head it like "{name} ({example})"')
    if None in values:
        raise InputError("the cell has no value; fill it in", f"{table.places[values.index(None)]}, {name}")
    return np.array(values)
