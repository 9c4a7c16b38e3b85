"""A catalogue of uprights, beams and connectors, from TOML, JSON, CSV or xlsx."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from fem.errors import InputError, located, unknown
from fem.files import (
    NOT_NEGATIVE,
    Document,
    Entry,
    FilePath,
    JointEntry,
    Mass,
    Name,
    Ratio,
    SectionEntry,
    Units,
    find_key,
    read_document,
    validate,
)
from fem.files import units as u
from fem.files.spreadsheets import NUMBER, Column, read_table, sheet_names
from fem.model import SHAPE_DIMENSIONS, SHAPES, SYSTEMS, Holes, dimensions_of, folded, match_name
from racks.description.design_schema import BeamData, ConnectorData, Inertia, Resistance, UprightData
from racks.description.fields import Size
from racks.description.rules_schema import scale

KINDS = ("upright", "beam", "connector")
STEEL = 7850.0
"""kg/m³, for a section that is given no mass."""
HEAVIEST_CONNECTOR = 50.0

_MOMENTS = "local_moment distortional_moment cross_local_moment cross_distortional_moment"
_SECTION = f"E G A I mass local_load distortional_load {_MOMENTS}"
_LENGTHS = " ".join(key for key in SHAPE_DIMENSIONS if key not in ("points", "lip_angle"))
_WITH_UNITS = {
    u.STRESS: "E G yield_stress tensile_strength",
    u.AREA: "A effective_area net_area",
    u.INERTIA: "I I_cross J cross_inertia net_inertia torsion_constant",
    u.WARPING: "Cw warping_constant",
    u.SECTION_MODULUS: "effective_modulus cross_modulus minor_modulus net_modulus "
    "section_modulus cross_section_modulus",
    u.LENGTH: "width web_depth thickness bend_radius bearing_length cost_length monosymmetry "
    f"valid_gate valid_length shear_centre {_LENGTHS}",
    u.FORCE: "torsional_buckling_load shear_stiffness shear_resistance crippling_resistance "
    "shear lock safe_shear local_load distortional_load",
    u.MOMENT: f"moment safe_moment peak_moment capacity {_MOMENTS}",
    u.ROTATIONAL_STIFFNESS: "stiffness sema_stiffness",
    u.MASS_PER_LENGTH: "mass",
    u.MASS: "mass_each",
    u.RATIO: "looseness sema_looseness limit web_angle lateral_torsional_factor crippling_coefficient "
    "twist_length_factor poisson stub_factor lip_angle",
    u.DENSITY: "density",
}
DIMENSIONS = {key: dimension for dimension, keys in _WITH_UNITS.items() for key in keys.split()}
_TEXT = ("buckling_curve", "curve", "valid", "permissible_stress", "uprights", "beams", "distorts")
_TEXT_OF_SHAPE = ("shape", "axis", "points", "holes")


class _Trade(Entry):
    cost: Annotated[Ratio, NOT_NEGATIVE] | None = None
    cost_length: Size | None = None
    mass_each: Annotated[Mass, NOT_NEGATIVE] = 0.0
    cross_inertia: Inertia | None = None
    shear_stiffness: Resistance | None = None
    uprights: list[Name] = []
    beams: list[Name] = []


class _Checked(Entry):
    units: Units
    section: SectionEntry | None = None
    joint: JointEntry | None = None
    upright: UprightData | None = None
    beam: BeamData | None = None
    connector: ConnectorData | None = None
    trade: _Trade


# For each kind: the keys of its section or joint, its design data, and the rest.
_KEYS: dict[str, tuple[str, type[Entry], str]] = {
    "upright": (_SECTION, UprightData, "cost cost_length cross_inertia shear_stiffness"),
    "beam": (f"{_SECTION} I_cross J Cw", BeamData, "cost cost_length"),
    "connector": ("stiffness capacity curve limit", ConnectorData, "cost mass_each uprights beams"),
}


@dataclass(frozen=True)
class Part:
    """`model` is its [sections] or [joints] entry and `data` its [design] entry, in the rack's units."""

    kind: str
    name: str
    model: Document
    data: Document
    trade: _Trade
    place: str
    file: str


def read_catalogue(paths: list[FilePath], system: str) -> dict[str, list[Part]]:
    """The parts of each kind in these files. Bare numbers in a table are in `system`."""
    parts: dict[str, list[Part]] = {kind: [] for kind in KINDS}
    for path in paths:
        with located(file=path):
            from_table = Path(path).suffix.lower() not in (".toml", ".json")
            for kind, name, values, place in (_from_table if from_table else _from_document)(path, system):
                if any(folded(name) == folded(other.name) for other in parts[kind]):
                    raise InputError(f"there is already a {kind} named {name!r}", place)
                parts[kind].append(_part(kind, name, values, system, place, str(path)))
    if not any(parts.values()):
        raise InputError(
            "the catalogue holds no uprights, beams or connectors", file=str(paths[0]) if paths else ""
        )
    return parts


def _part(kind: str, name: str, values: Document, system: str, place: str, file: str) -> Part:
    model_keys, schema, trade_keys = _KEYS[kind]
    of_shape = _keys_of_shape(values, place) if kind != "connector" else []
    # A width or a thickness is the shape's if it has one, and otherwise design data.
    of_design = [key for key in schema.model_fields if key not in of_shape]
    groups = [*model_keys.split(), *of_shape], of_design, trade_keys.split()
    known = [key for group in groups for key in group]
    given = {}
    for key, value in values.items():
        if (spelt := find_key(dict.fromkeys(known), key)) is None:
            raise InputError(unknown(f"key for a {kind}", key, known), place)
        given[spelt] = value
    model, data, trade = ({key: given[key] for key in group if key in given} for group in groups)
    try:
        table = "joint" if kind == "connector" else "section"
        checked = validate(_Checked, {"units": system, table: model, kind: data, "trade": trade})
    except InputError as error:
        key = error.place.partition(".")[2]
        raise InputError(error.cause, f"{place}, {key}" if key else place) from None
    metres, kilograms = SYSTEMS[system].metres, scale(u.MASS, system, "N-m")
    if checked.section:
        section = checked.section.section().in_units(system)
        steel = STEEL * section.A * metres**3 / kilograms
        if section.I is None or section.mass > 5 * steel:
            cause = "I is required" if section.I is None else 'its mass is too great; write it as "4 kg/m"'
            raise InputError(cause, place)
        if not (section.shape and section.mass):
            model["mass"] = section.mass or steel
    if checked.trade.mass_each * kilograms > HEAVIEST_CONNECTOR:
        raise InputError('its mass_each is too great; write it as "0.4 kg"', place)
    return Part(kind, name, model, data, checked.trade, place, file)


def _keys_of_shape(values: Document, place: str) -> list[str]:
    if (key := find_key(values, "shape")) is None:
        return ["shape"]
    with located(f"{place}, shape"):
        shape = match_name("shape", values[key], SHAPES)
    return ["shape", "axis", "holes", "poisson", "density", *dimensions_of(shape)]


class _CatalogueFile(Entry):
    units: Units
    uprights: dict[str, dict[str, Any]] = {}
    beams: dict[str, dict[str, Any]] = {}
    connectors: dict[str, dict[str, Any]] = {}


def _from_document(path: FilePath, system: str) -> Iterator[tuple[str, str, Document, str]]:
    file = validate(_CatalogueFile, read_document(path))

    def converted(value: Any, dimension: u.Dimension) -> Any:
        if isinstance(value, str):
            value = u.convert(value, file.units, dimension)[0]
        return value * scale(dimension, file.units, system) if type(value) in (int, float) else value

    def holes_converted(row: Any) -> Any:
        if not isinstance(row, dict):
            return row
        return {
            key: each if folded(key) == "wall" else converted(each, u.LENGTH) for key, each in row.items()
        }

    for kind in KINDS:
        for name, given in getattr(file, f"{kind}s").items():
            values, place = dict(given), f"{kind}s.{name}"
            for key, value in given.items():
                with located(f"{place}, {key}"):
                    if known := find_key(DIMENSIONS, key):
                        values[key] = converted(value, DIMENSIONS[known])
                    elif folded(key) == "points" and _is_rows(value):
                        values[key] = [[converted(each, u.LENGTH) for each in row] for row in value]
                    elif folded(key) == "holes" and isinstance(value, list):
                        values[key] = [holes_converted(row) for row in value]
                    elif folded(key) in ("curve", "permissible_stress") and _is_rows(value):
                        dimension = u.MOMENT if folded(key) == "curve" else u.STRESS
                        values[key] = [[first, converted(second, dimension)] for first, second in value]
            yield kind, name, values, place


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, list) and len(row) == 2 for row in value)


def _from_table(path: FilePath, system: str) -> Iterator[tuple[str, str, Document, str]]:
    """A row's kind is in its `kind` column, or else is the name of its sheet or file."""
    columns = [
        Column("name"),
        Column("notes", optional=True, aliases=["note"]),
        *(Column(key, optional=True) for key in ("kind", *_TEXT, *_TEXT_OF_SHAPE)),
        *(Column(key, NUMBER, optional=True) for key in ("cost", "webs")),
        *(Column(key, dimension, optional=True) for key, dimension in DIMENSIONS.items()),
    ]
    named: list[str | None] = [sheet for sheet in sheet_names(path) if _kind_in(sheet)]
    for sheet in named or [None]:
        table = read_table(path, columns, units=system, sheet=sheet, note_others=True)
        for row, place in zip(table.rows, table.places, strict=True):
            values = {key: value for key, value in row.items() if value is not None and key != "notes"}
            with located(place):
                kind = values.pop("kind", None) or _kind_in(sheet or Path(path).stem)
                if not kind:
                    raise InputError("add a column `kind` that says upright, beam or connector")
                kind = match_name("kind", _kind_in(kind) or kind, KINDS)
                yield kind, values.pop("name"), _parsed(kind, values), place


def _kind_in(title: str) -> str | None:
    found = [kind for kind in KINDS if kind in folded(title)]
    return found[0] if len(found) == 1 else None


def _parsed(kind: str, values: Document) -> Document:
    """Read the lists that stand within one cell."""

    def read(key: str, reader: Callable[[str], list[Any]]) -> list[Any]:
        try:
            return reader(values.pop(key, ""))
        except InputError as error:
            raise InputError(f"in {key}, {error.cause}") from None

    if "curve" in values and kind == "connector":
        values["curve"] = read("curve", pairs_in)
    elif "curve" in values:
        values["curve"] = {"coefficients": read("curve", values_in), "valid": read("valid", values_in)}
    if "permissible_stress" in values:
        values["permissible_stress"] = read("permissible_stress", pairs_in)
    for key, reader in (("points", pairs_in), ("holes", _holes_in)):
        if key in values:
            values[key] = read(key, reader)
    for key in {"uprights", "beams"} & values.keys():
        values[key] = [name.strip() for name in values[key].split(";") if name.strip()]
    if "distorts" in values:
        values["distorts"] = {"true": True, "false": False}.get(
            folded(values["distorts"]), values["distorts"]
        )
    if "webs" in values and values["webs"] % 1 == 0:
        values["webs"] = int(values["webs"])
    return values


def values_in(cell: str) -> list[float | str]:
    """Values parted by spaces or semicolons. One with a unit stays text, for the schema to convert."""
    return [value for item in _items(cell) for value in _values(item)]


def pairs_in(cell: str) -> list[list[float | str]]:
    """Rows of two values, parted by semicolons or each in brackets."""
    rows = [_values(item) for item in _items(cell)]
    if any(len(row) != 2 for row in rows):
        raise InputError(f'expected pairs of values, as in "70 95; 120 60", not {cell!r:.60}')
    return rows


def _holes_in(cell: str) -> list[Any]:
    """Rows of a wall, a start, an end, a length and a pitch, parted by semicolons."""
    rows = [[wall, *_values(" ".join(rest))] for wall, *rest in map(str.split, _items(cell))]
    if any(len(row) != len(Holes._fields) for row in rows):
        raise InputError(f'expected {", ".join(Holes._fields)}, as in "web 15 30 25 50", not {cell!r:.60}')
    return [dict(zip(Holes._fields, row, strict=True)) for row in rows]


def _items(cell: str) -> list[str]:
    # Within brackets the commas are TOML's. Elsewhere one that no space follows is a decimal mark.
    parted = re.sub(r'[,:"]' if "[" in cell and ";" not in cell else r",(?!\S)|:", " ", cell)
    return [item for item in re.split(r"[;\[\]\n]", parted) if item.strip()]


def _values(item: str) -> list[float | str]:
    texts: list[str] = []
    for word in item.split():
        if re.match(r"[+\-−]?[.,]?\d", word):
            texts.append(word)
        elif texts:
            texts[-1] += f" {word}"
        else:
            raise InputError(f"expected a number, not {word!r:.40}")
    return [u.parse_number(text) if re.fullmatch(r"[\d.,eE+\-−]+", text) else text for text in texts]
