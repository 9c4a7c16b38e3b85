"""Settings for Sphinx, which `make docs` runs."""

import re
from typing import Any

from pygments.lexers.special import TextLexer

from rackframe import __version__

project = "Rackframe"
copyright = "the Rackframe contributors, under the MIT licence"
release = __version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx_copybutton"]
html_theme = "furo"
html_title = f"Rackframe {release}"
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]

# Links to headings work as they do in the plain Markdown.
myst_heading_anchors = 4
# Dashes and quotes stay as typed, since many are options and values.
smartquotes = False

# Docstrings put code between single backticks.
default_role = "literal"
highlight_language = "none"
autodoc_default_options = {
    "members": True,
    "exclude-members": "model_config",
    "member-order": "bysource",
    # Members are inherited from every base but these.
    "inherited-members": "BaseException,BaseModel,Mapping,tuple",
}
autodoc_preserve_defaults = True
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"


def plain_docstring(app: Any, what: str, name: str, obj: Any, options: Any, lines: list[str]) -> None:
    """Docstrings are plain text, in which a line that starts with `name: ` describes an argument or field."""
    marked: list[str] = []
    for line in lines:
        line = re.sub(r"(`.*?`)|([*|]|_\b)", lambda found: found[1] or f"\\{found[2]}", line)
        entry = re.match(r"(\w+(?:, \w+)*)( \(.*?\))?: (.*)", line)
        in_list = bool(marked) and marked[-1].startswith("- ")
        if entry and marked and (in_list or not marked[-1]):
            marked.append(f"- **{entry[1]}**{entry[2] or ''}: {entry[3]}")
        elif line and in_list and not line.startswith("- "):
            marked[-1] += f" {line.strip()}"
        else:
            marked.append(line)
    # A named tuple's fields come with a filler.
    lines[:] = [line for line in marked if not line.startswith("Alias for field number")]


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", plain_docstring)
    app.add_lexer("csv", TextLexer)
