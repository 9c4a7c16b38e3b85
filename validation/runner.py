"""Find the suites, and set their figures out as Markdown."""

import importlib
import inspect
import pkgutil
import warnings
from types import ModuleType

from fem import InputWarning
from validation import suites
from validation.figure import Figure

_LEADING = (
    "frame",
    "spans",
    "restraints",
    "loose",
    "opensees",
    "sections",
    "yielding",
    "spectrum",
    "histories",
    "davies",
    "beale",
    "nonlinear",
    "cros",
    "aisi",
)
# The engine's suites come first on the page, then the racks', then any other.
NAMES = sorted(
    (module.name for module in pkgutil.iter_modules(suites.__path__)),
    key=lambda name: [not name.startswith(prefix) for prefix in _LEADING],
)

INTRODUCTION = """# Validation

`python -m validation` prints these tables, `--write` rewrites this page, and the tests run the same
figures. The inputs are in `validation/cases` and `examples`. One of them is back-figured from a published
result: the upright's section modulus in the SEMA example, which Crosbie does not print. No other is fitted.
A row marked *shown* is set beside its source without a tolerance, for the reason given. The
[bibliography](bibliography.md) cites the sources in full.

`python -m validation.loose_racks` loads 500 seeded random racks with loose, curved and yielding connectors to
between 2% and 98% of their own limit loads. All converge, and the tests run twelve of them. The tests also
set random frames beside an independent fine mesh, and check that rotating, renumbering, reversing or
splitting members, or changing units, changes nothing."""


def suite(name: str) -> ModuleType:
    return importlib.import_module(f"{suites.__name__}.{name}")


def figures_of(name: str) -> list[Figure]:
    """Reference cases use odd values on purpose, such as a modulus that makes a member rigid."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return list(suite(name).figures())


def section(name: str, figures: list[Figure]) -> str:
    title, _, text = inspect.cleandoc(suite(name).__doc__ or name).partition("\n")
    rows = [("Figure", "Reference", "Computed", "Difference", "Result"), *map(_row, figures)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    widths[-1] = len("Result")
    rows.insert(1, ("-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:-1]), "-" * widths[-1]))
    lines = ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]
    return "\n\n".join(part for part in (f"## {title.rstrip('.')}", text.strip(), "\n".join(lines)) if part)


def _row(figure: Figure) -> tuple[str, ...]:
    if figure.reference:
        difference = f"{round(100 * (figure.computed / figure.reference - 1), 3) + 0.0:+.3f}%"
    else:
        difference = f"{round(figure.computed, 9) + 0.0:+.2g}"
    verdict = "shown" if figure.tolerance is None else "agrees" if figure.agrees else "DIFFERS"
    computed = figure.computed if figure.reference else round(figure.computed, 9) + 0.0
    result = f"{verdict}: {figure.note}" if figure.note else verdict
    return figure.name, f"{figure.reference:.7g}", f"{computed:.6g}", difference, result
