"""The limit of each load with members that yield."""

from collections.abc import Iterator

import fem
from fem.pictures import Alarm, Table, factor_text, load_shown, path_summary, quoted
from fem.pictures.drawing import path_yield_figure
from rackframe.inputs import Subject, has_load
from rackframe.pictured import view_of
from rackframe.report.frame import Options
from rackframe.report.page import Page, Part, Verdict
from rackframe.showing import path_progress
from racks import Rack
from racks.design import Assessment

_MOST_EVENTS = 20


def write(page: Page, subject: Subject, found: Assessment | None, options: Options) -> None:
    if not options.inelastic:
        return
    model, rack = subject.model, subject.rack
    asked = model.loads.expanded([case for case in options.cases if has_load(model, case)])
    planes = {"": (subject, [load_shown(model, name) for name in asked])}
    if isinstance(rack, Rack) and (other := rack.cross_aisle):
        planes = {" down the aisle": planes[""], " across the aisle": (Subject(other.frame(), other), [])}
    if not any(section.plastic_moment or section.squash_load for section in model.sections.values()):
        raise fem.InputError("--inelastic needs a section with a yield_stress, plastic_moment or squash_load")
    for plane, (frame, cases) in planes.items():
        parts = _limits(page, frame, cases, plane, None if options.everything else _MOST_EVENTS)
        page.section(f"Yield and collapse{plane}", *parts)


def _limits(page: Page, subject: Subject, cases: list[str], plane: str, most: int | None) -> Iterator[Part]:
    """Of every load; those `cases`, or else the load with the lowest limit, are set out in full."""
    yield (
        "In this section alone the members yield, with large displacements. The loads have the file's own "
        "factors, and the steel its nominal strength, so a limit is not a design resistance."
    )
    paths = {}
    for name in subject.model.loads.names:
        try:
            with path_progress() as progress:
                paths[name] = fem.trace_path(subject.model, case=name, progress=progress, inelastic=True)
        except (fem.SolutionError, fem.InputError) as error:
            reason = f"With members that yield{plane}, load {quoted(name)} could not be traced: {error}."
            yield Alarm(reason)
            if isinstance(error, fem.InstabilityError):
                page.conclude(Verdict.UNSTABLE, reason)
            else:
                page.warnings.append(reason)
    if not paths:
        return
    rows = [
        (name, path.first_yield and path.first_yield.factor, path.limit_factor)
        for name, path in paths.items()
    ]
    formats = dict.fromkeys((1, 2), factor_text)
    yield Table("Factors on each load", ["Load", "First yield", "Limit"], rows, formats=formats)
    lowest = min(paths.values(), key=lambda path: path.limit_factor or path.max_factor)
    staged = " (its last stage)" * (lowest.case in subject.model.loads.sequences)
    reached = f"{factor_text(lowest.limit_factor or lowest.max_factor)} on load {quoted(lowest.case)}{staged}"
    limit = f"none up to {reached}" if lowest.limit_factor is None else reached
    page.headline(f"Limit factor{plane}, with members that yield", limit)
    page.warnings += lowest.notes
    if lowest.limit_factor is not None and lowest.limit_factor < 1:
        page.conclude(Verdict.UNSTABLE, f"With members that yield, the limit factor{plane} is {limit}.")
    elif lowest.max_factor < 1:
        reason = f"With members that yield, the path{plane} gets no further than {reached}: {lowest.ending}."
        page.conclude(Verdict.UNSTABLE, reason)
    for path in [paths[name] for name in cases if name in paths] or [lowest]:
        yield from (path.plot(), path_yield_figure(path, view=view_of(subject)))
        yield from path_summary(path, most=most)
