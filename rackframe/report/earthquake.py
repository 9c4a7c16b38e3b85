"""The earthquake's spectrum, pushover and time history, for a frame or each plane of a rack."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import fem
import racks
from fem.pictures import Alarm, Heading, force_text, history_summary, pushover_summary, spectrum_summary
from rackframe.inputs import Subject
from rackframe.report.frame import Options
from rackframe.report.page import Page, Part, Verdict
from racks.design import Assessment

_MOST_ROWS = 24


def write(page: Page, subject: Subject, found: Assessment | None, options: Options) -> None:
    """A section for each frame that has an earthquake."""
    for plane, model in _models(page, subject):
        writers: list[Callable[..., list[Part]]] = []
        if model.spectrum:
            writers += [_spectrum, _pushover][: 1 + (model.spectrum.direction == "x")]
        if model.history and model.history.record:
            writers.append(_history)
        title = f"Earthquake{plane and ', '}{plane}"
        parts = [
            part
            for each in writers
            for part in _guarded(page, title, partial(each, page, title, model, options))
        ]
        if parts:
            page.section(title, *parts)


def _models(page: Page, subject: Subject) -> Iterator[tuple[str, fem.Model]]:
    """A rack is shown full."""
    rack = subject.rack
    if rack is None:
        yield "", subject.model
    elif rack.contents.seismic:
        for plane in (rack, rack.cross_aisle) if isinstance(rack, racks.Rack) else (rack,):
            if plane:
                yield plane.PLANE.replace("_", "-"), plane.seismic_frame()
    elif rack.contents.spectrum or rack.contents.history:
        page.warnings.append("The earthquake is left out: the rack needs a [seismic] table for its masses.")


def _guarded(page: Page, title: str, parts: Callable[[], list[Part]]) -> list[Part]:
    """What cannot be worked out is said so, and the rest of the report stands."""
    try:
        return parts()
    except fem.SolutionError as error:
        page.conclude(Verdict.UNSTABLE, f"{title}: {error}.")
        return [Alarm(f"NO STABLE SOLUTION: {error}.")]
    except fem.InputError as error:
        page.warnings.append(f"{title}: a part is left out: {error}.")
        return [Alarm(f"Left out: {error}.")]


def _warn(page: Page, title: str, parts: list[Part]) -> list[Part]:
    page.warnings += [f"{title}: {part.text}" for part in parts if isinstance(part, Alarm)]
    return parts


def _spectrum(page: Page, title: str, model: fem.Model, options: Options) -> list[Part]:
    found = fem.spectrum(model, order="first" if options.order == "first" else "second")
    page.headline(
        title, f"base shear {force_text(found.base_shear, model.units)}, period {found.periods[0]:.3g} s"
    )
    opening, basis, *rest = spectrum_summary(found, most=None if options.everything else _MOST_ROWS)
    figures = [found.plot(), *([found.plot("moment")] if found.member_forces[:, 2].any() else [])]
    return _warn(page, title, [Heading("Response to the spectrum"), opening, basis, *figures, *rest])


def _pushover(page: Page, title: str, model: fem.Model, options: Options) -> list[Part]:
    found = fem.pushover(model, inelastic=options.inelastic)
    return _warn(page, title, [Heading("Pushover"), *pushover_summary(found, brief=True), found.plot()])


def _history(page: Page, title: str, model: fem.Model, options: Options) -> list[Part]:
    found = fem.history(model, order=options.order, inelastic=options.inelastic, keep=True)
    parts: list[Part] = [Heading("Time history"), *history_summary(found, brief=not options.everything)]
    for show in ("history", "drift", "loops"):
        with suppress(fem.InputError):  # a frame may have no storeys, or no joints
            parts.append(found.plot(show))
    if not found.collapse:
        return _warn(page, title, parts)
    page.conclude(
        Verdict.UNSTABLE, f"{title}: it collapses at {found.collapse.time:.4g} s: {found.collapse.cause}."
    )
    return parts
