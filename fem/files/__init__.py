"""Reading and writing the files that users keep, and the parts from which other files' schemas are made.

Other packages import from here, and from two modules: `units`, for dimensions and their conversion, and
`plausibility`, for warnings of values typed in the wrong unit.
"""

from fem.files.document import (
    Document,
    as_toml,
    find_key,
    part_names,
    read_document,
    refuse_idle_parts,
    set_value,
    set_values,
    write_document,
)
from fem.files.frame_reader import add_loads, model_from
from fem.files.frame_schema import FrameFile, LoadEntry
from fem.files.meshes.importing import Imported, frame_of_mesh
from fem.files.parts_schema import JointEntry, Motion, PartsFile, SectionEntry
from fem.files.schema import (
    NO_LIST,
    NOT_NEGATIVE,
    NUMBER_OR_TEXT,
    POSITIVE,
    Area,
    Entry,
    Force,
    ForcePerLength,
    Inertia,
    Length,
    Mass,
    Moment,
    Name,
    PerLength,
    Ratio,
    RotationalStiffness,
    SectionModulus,
    Stress,
    Units,
    measured_in,
    one_of,
    validate,
)
from fem.files.section_schema import sections_from
from fem.files.table_writer import Marked, csv_line, require_table_path, write_sheets, write_table
from fem.files.text import FilePath, protecting_inputs, read_bytes, read_text, replacing, write_text

__all__ = [
    "NOT_NEGATIVE",
    "NO_LIST",
    "NUMBER_OR_TEXT",
    "POSITIVE",
    "Area",
    "Document",
    "Entry",
    "FilePath",
    "Force",
    "ForcePerLength",
    "FrameFile",
    "Imported",
    "Inertia",
    "JointEntry",
    "Length",
    "LoadEntry",
    "Marked",
    "Mass",
    "Moment",
    "Motion",
    "Name",
    "PartsFile",
    "PerLength",
    "Ratio",
    "RotationalStiffness",
    "SectionEntry",
    "SectionModulus",
    "Stress",
    "Units",
    "add_loads",
    "as_toml",
    "csv_line",
    "find_key",
    "frame_of_mesh",
    "measured_in",
    "model_from",
    "one_of",
    "part_names",
    "protecting_inputs",
    "read_bytes",
    "read_document",
    "read_text",
    "refuse_idle_parts",
    "replacing",
    "require_table_path",
    "sections_from",
    "set_value",
    "set_values",
    "validate",
    "write_document",
    "write_sheets",
    "write_table",
    "write_text",
]
