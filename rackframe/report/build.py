"""From a file to its report."""

import hashlib
import json
import platform
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, cast

import racks
from fem import InputError, InputWarning
from fem.files import Document, find_key, read_bytes, read_text
from fem.pictures import unit_names
from rackframe.design_options import judged
from rackframe.inputs import Subject, has_load, read_file, read_subject
from rackframe.report import checks, crosscheck, damage, earthquake, floor, pallet, yielding
from rackframe.report.frame import FrameReport, Options
from rackframe.report.page import Page, Verdict
from racks.design import Assessment, capacity, check
from racks.design.damage import which_frame

_MOST_CHARACTERS = 20_000

ADDITIONS: list[Callable[[Page, Subject, Assessment | None, Options], None]] = [
    damage.write,
    floor.write,
    earthquake.write,
    yielding.write,
]
"""Each may add sections, headlines and findings, after the design checks have added theirs."""


def build(
    file: str, overrides: Mapping[str, Any], options: Options, *, title: str = "", author: str = ""
) -> Page:
    """Read the file, work it out, and gather the results and warnings on a page."""
    page = Page(title or Path(file).name, author=author)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        _write(page, read_file(file, overrides), file, options)
    for warning in {str(found.message): found for found in caught}.values():
        warnings.warn(warning.message, stacklevel=1)
        if issubclass(warning.category, InputWarning):
            page.warnings.append(str(warning.message))
    page.facts = _facts(page, file, overrides)
    page.listing = read_text(file)
    if len(page.listing) > _MOST_CHARACTERS and not options.everything:
        rest = len(page.listing) - _MOST_CHARACTERS
        page.listing = f"{page.listing[:_MOST_CHARACTERS]}\n\n[{rest:,} more characters are not shown]"
    return page


def _write(page: Page, document: Document, file: str, options: Options) -> None:
    subject = None if find_key(document, "pallet") else read_subject(document, file)
    assessment = _assessment(subject and subject.rack, options)
    if subject is None:
        return pallet.write(page, document, file)
    rack, page.units = subject.rack, subject.model.units
    page.subject = (
        "Plane frame"
        if rack is None
        else "Pallet rack"
        if isinstance(rack, racks.Rack)
        else "Cross-aisle frame"
    )
    other = rack.cross_aisle if isinstance(rack, racks.Rack) else None
    if assessment:
        checks.conclude(page, assessment, capacity(assessment.rack, **options.design))
        named = [case for case in options.cases if not has_load(subject.model, case)]
        options = replace(options, cases=tuple(case for case in options.cases if case not in named))
    if options.order == "first":
        page.warnings.append("The results are of first order: they leave out P-Δ and P-δ effects.")
    FrameReport(page, subject, options, "Down-aisle" if other else "").write(checked=bool(assessment))
    if other:
        title = f"Cross-aisle {which_frame(cast(racks.Rack, rack))}".strip()
        FrameReport(page, Subject(other.frame(), other), replace(options, cases=()), title).write(
            checked=bool(assessment)
        )
    if rack is not None:
        crosscheck.write(page, rack)
    if assessment:
        checks.write(page, assessment, named, everything=options.everything)
    for add in ADDITIONS:
        add(page, subject, assessment, options)
    if assessment:
        checks.write_data(page, assessment)
    page.conclude(
        Verdict.ANALYSED,
        "Every load has a stable equilibrium. Nothing here shows that the members are strong enough.",
    )


def _assessment(rack: object, options: Options) -> Assessment | None:
    """A rack is checked if its file has a [design] table, or if an option of the checks is given."""
    if isinstance(rack, racks.Rack):
        return judged(check, rack, **options.design) if options.design or rack.contents.design else None
    if options.design:
        raise InputError(f"design checks need a down-aisle rack; leave out --{next(iter(options.design))}")
    return None


def _facts(page: Page, file: str, overrides: Mapping[str, Any]) -> list[tuple[str, str]]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy"))
    changed = "; ".join(
        f"{key} = {json.dumps(v, default=str, ensure_ascii=False)}" for key, v in overrides.items()
    )
    units = unit_names(page.units) if page.units else None
    facts = [
        ("Input file", Path(file).name),
        ("Its SHA-256", hashlib.sha256(read_bytes(file)).hexdigest()),
        ("Values set over it", changed),
        ("Units", f"{units.force}, {units.length} and rad" if units else ""),
        ("Program", f"Rackframe {version('rackframe')} (Python {platform.python_version()}, {libraries})"),
        ("Calculated", datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")),
    ]
    return [fact for fact in facts if fact[1]]
