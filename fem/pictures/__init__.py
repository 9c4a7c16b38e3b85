"""Summaries, diagrams and the viewer.

The names here make words and tables, without matplotlib. `drawing` has what draws, and `viewer` the window.
"""

from fem.pictures.captions import load_shown
from fem.pictures.earthquake_tables import pushover_summary, spectrum_summary, spectrum_text
from fem.pictures.envelope_tables import envelope_summary
from fem.pictures.history_tables import cycles_summary, history_summary
from fem.pictures.influence_tables import influence_summary
from fem.pictures.joint_points import joint_uses
from fem.pictures.model_tables import DIGITS, input_table, joints_table, sections_table
from fem.pictures.section_tables import section_summary
from fem.pictures.summaries import (
    analysis_summary,
    equilibrium,
    loads_table,
    modes_summary,
    path_summary,
    peaks,
    response_tables,
)
from fem.pictures.tables import Alarm, Block, Heading, Table, dataframes, first_rows
from fem.pictures.wording import (
    factor_text,
    force_text,
    force_unit,
    is_imperial,
    length_text,
    moment_text,
    moment_unit,
    number,
    printable,
    quoted,
    short,
    unit_names,
    weight_unit,
)
from fem.results.sections import section_values

__all__ = [
    "DIGITS",
    "Alarm",
    "Block",
    "Heading",
    "Table",
    "analysis_summary",
    "cycles_summary",
    "dataframes",
    "envelope_summary",
    "equilibrium",
    "factor_text",
    "first_rows",
    "force_text",
    "force_unit",
    "history_summary",
    "influence_summary",
    "input_table",
    "is_imperial",
    "joint_uses",
    "joints_table",
    "length_text",
    "load_shown",
    "loads_table",
    "modes_summary",
    "moment_text",
    "moment_unit",
    "number",
    "path_summary",
    "peaks",
    "printable",
    "pushover_summary",
    "quoted",
    "response_tables",
    "section_summary",
    "section_values",
    "sections_table",
    "short",
    "spectrum_summary",
    "spectrum_text",
    "unit_names",
    "weight_unit",
]
