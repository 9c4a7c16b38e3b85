"""Each kind of `rackframe reduce`: its options read, its reduction run, and its result set out."""

import argparse
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple, replace
from typing import Any

from fem import Joint
from fem.errors import located
from fem.files import units
from fem.model import SYSTEMS, finite, match_name
from fem.pictures import Heading, Table, moment_unit
from rackframe.output import CHECK_FAILS, Outcome, cell, paragraphs
from rackframe.terminal import as_text
from racks import testing
from racks.testing.characteristic import Characteristic
from racks.testing.frame_shear import load_slope
from racks.testing.joint_tests import joint_entry
from racks.testing.reader import ResultFiles

Result = tuple[dict[str, Any], str]
_DIGITS = 6


class _Job:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.system = match_name("unit system", args.units, SYSTEMS)
        self.units = SYSTEMS[self.system]
        self.files = ResultFiles(
            args.files, self.system, args.sheet, args.decimal, args.ignore_others,
            self.option("lever", units.LENGTH), self.option("length", units.LENGTH),
            self.option("spacing", units.LENGTH) or (),
        )  # fmt: skip

    def option(self, name: str, dimension: units.Dimension = units.RATIO, text: Any = None) -> Any:
        if (text := text or getattr(self.args, name, None)) is None:
            return None
        if isinstance(text, list):
            return [self.option(name, dimension, each or " ") for each in text]
        with located("--" + name.replace("_", "-")):
            return finite("the value", units.convert(text, self.system, dimension)[0])

    def nominal(self) -> testing.Nominal:
        lengths = ("thickness", "stiffened_width", "unstiffened_width")
        return testing.Nominal(
            yield_stress=self.option("yield_stress", units.STRESS),
            E=self.option("E", units.STRESS),
            beta=self.option("beta"),
            **{name: self.option(name, units.LENGTH) for name in lengths},
        )

    def summary(self, lines: Sequence[str], headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
        """The design values and, with --all, the table of tests that they come from."""
        tests = Table("Each test", headings, list(rows) if self.args.all else [], digits=_DIGITS)
        return as_text([*map(Heading, lines), tests])

    def pasteable(self, summary: str, joints: dict[str, Joint]) -> str:
        """The summary as comments above the entries, so that all of it is TOML."""
        lines = ("".join(c if c.isprintable() else " " for c in line) for line in summary.splitlines())
        entries = (joint_entry(name, joint, self.system) for name, joint in joints.items())
        return paragraphs("\n".join(f"# {line}".rstrip() for line in lines), *entries)


def reduce(args: argparse.Namespace) -> Outcome:
    """Run the kind of reduction that the arguments name."""
    job = _Job(args)
    kinds = {"connector": _connector, "base": _base, "looseness": _looseness, "column": _column}
    with located(file=args.files[0] if len(args.files) == 1 else ""):
        data, text = (kinds | {"frame-shear": _frame_shear, "twist": _twist}).get(args.kind, _strength)(job)
    status = 0 if data.get("passed", True) else CHECK_FAILS
    return Outcome(lambda: {"units": job.system, **data}, lambda: text, status)


def _statistics(found: Characteristic, what: str, unit: str, size: float) -> str:
    tests = (
        f"{found.count} {found.hand}-hand tests, as the hands differ"
        if found.hand
        else f"{found.count} tests"
    )
    sum_ = f"{cell(found.mean / size)} - {found.factor:.3f} x {cell(found.deviation / size)}"
    return f"Characteristic {what}: {cell(found.value / size)} {unit} = {sum_}, from {tests}"


def _connector(job: _Job) -> Result:
    args, (moment, size), looseness = job.args, moment_unit(job.system), job.option("looseness")
    if args.looseness_tests:
        with located(file=", ".join(args.looseness_tests)):
            files = replace(job.files, paths=args.looseness_tests, sheets=())
            looseness = testing.reduce_looseness(files.records(to_failure=False))[0]
    found = testing.reduce_connector(
        job.files.records(),
        material_factor=job.option("material_factor"),
        design_moment=job.option("design_moment", units.MOMENT),
        looseness=looseness,
        points=args.points,
        degree=args.degree,
    )
    headings = ("test", f"failure ({moment})", f"stiffness ({moment}/rad)", "slack (rad)")
    lines = [
        _statistics(found.characteristic, "moment", moment, size)
        if found.characteristic
        else "Too few tests for a characteristic moment: the design moment is yours, not the tests'.",
        f"Design moment: {cell(found.design_moment / size)} {moment}",
        f"Equal-area stiffness: {cell(found.stiffness / size)} {moment}/rad",
        f"Looseness: {cell(found.looseness)} rad"
        if found.looseness or looseness is not None
        else "Looseness: not measured by these tests; give --looseness or --looseness-tests.",
    ]
    tests = map(astuple, found.tests)
    rows = ((name, failure / size, stiffness / size, slack) for name, failure, stiffness, slack in tests)
    summary = job.summary(lines, headings, rows)
    text = job.pasteable(summary, {args.name: found.bilinear(), f"{args.name}_curve": found.multilinear()})
    return asdict(found) | {"toml": text}, text


def _base(job: _Job) -> Result:
    factor, (moment, size) = job.option("material_factor"), moment_unit(job.system)
    found = testing.reduce_base(
        job.files.records(with_axial=True), material_factor=factor, degree=job.args.degree
    )
    headings = (
        f"axial ({job.units.force})",
        "tests",
        f"design moment ({moment})",
        f"stiffness ({moment}/rad)",
    )
    rows = [
        (axial, len(each.tests), each.design_moment / size, each.stiffness / size)
        for axial, each in found.series
    ]
    note = "Below the least load tested, both fall in a line to nothing." if rows[0][0] else ""
    summary = as_text([Table("At each axial load", headings, rows, digits=_DIGITS), note])
    text = job.pasteable(summary, {job.args.name: found.joint()})
    return {"series": [{"axial": axial, **asdict(each)} for axial, each in found.series], "toml": text}, text


def _looseness(job: _Job) -> Result:
    records = job.files.records(to_failure=False)
    mean, each = testing.reduce_looseness(records)
    rows = [(record.name, value) for record, value in zip(records, each, strict=True)]
    data = {"looseness": mean, "tests": [{"name": name, "looseness": value} for name, value in rows]}
    return data, job.summary([f"Looseness: {cell(mean)} rad each way"], ("test", "looseness (rad)"), rows)


def _twist(job: _Job) -> Result:
    twists, measured = job.files.twists()
    thickness = job.option("thickness", units.LENGTH)
    found = testing.reduce_twist(twists, measured, thickness=thickness, section=job.args.section)
    verdict = f"{'within' if found.passed else 'OVER'} the limit of {math.degrees(found.limit):g} deg"
    lines = [f"Design twist: {cell(found.design)} rad = {math.degrees(found.design):.4g} deg, {verdict}"]
    rows = zip(range(1, len(twists) + 1), twists, measured, found.corrected, strict=True)
    headings = ("test", "twist (rad)", f"thickness ({job.units.length})", "corrected (rad)")
    return asdict(found) | {"passed": found.passed}, job.summary(lines, headings, rows)


def _strength(job: _Job) -> Result:
    kind, nominal = job.args.kind, job.nominal()
    what = "moment" if kind == "bending" else "load"
    unit, size = moment_unit(job.system) if kind == "bending" else (job.units.force, 1.0)
    specimens = job.files.specimens(what)
    found = testing.reduce_strength(specimens, nominal)
    data, value = asdict(found), found.characteristic.value
    lines = [_statistics(found.characteristic, what, unit, size), *_uncorrected(specimens, nominal)]
    if kind == "stub" and nominal.yield_stress:
        data["effective_area"] = testing.effective_area(value, nominal.yield_stress)
        lines.append(f"Effective area: {cell(data['effective_area'])} {job.units.length}^2")
    if kind == "bending" and nominal.yield_stress:
        modulus = testing.effective_modulus(value, nominal.yield_stress, sections=job.args.sections)
        data["effective_modulus"] = modulus
        lines.append(f"Effective modulus of one section: {cell(modulus)} {job.units.length}^3")
    rows = [
        (i + 1, specimen.result / size, found.corrected[i] / size) for i, specimen in enumerate(specimens)
    ]
    return data, job.summary(lines, ("test", f"{what} ({unit})", "corrected"), rows)


def _uncorrected(specimens: list[testing.Specimen], nominal: testing.Nominal) -> list[str]:
    return [
        f"Not corrected for {key.replace('_', ' ')} where a file has no such column."
        for key in ("yield_stress", "thickness")
        if (nominal.yield_stress or nominal.thickness) and not all(getattr(s, key) for s in specimens)
    ]


def _column(job: _Job) -> Result:
    specimens, nominal, length = job.files.specimens(with_length=True), job.nominal(), job.units.length
    found = testing.reduce_columns(
        specimens,
        nominal,
        area=job.option("area", units.AREA),
        radius=job.option("radius", units.LENGTH),
        imperfection=job.option("imperfection"),
        degree=job.args.degree,
    )
    curve = found.curve
    rows = [(s.length, x, y, curve.reduction(x)) for s, (x, y) in zip(specimens, found.points, strict=True)]
    lines = [
        f"Scatter about the mean curve: {found.deviation:.2%}; k_s = {found.factor:.3f}",
        *_uncorrected(specimens, nominal),
        f"Effective area: {cell(found.effective_area)} {length}^2",
        "Column curve, constant first, for use within its valid slenderness only:",
        f"coefficients = [{', '.join(f'{value:.10g}' for value in curve.coefficients)}]",
        # Rounded outwards, so that the lengths tested stay inside it.
        f"valid = [{math.floor(curve.valid[0] * 1e4) / 1e4}, {math.ceil(curve.valid[1] * 1e4) / 1e4}]",
    ]
    headings = (f"length ({length})", "slenderness", "chi tested", "chi of the curve")
    return asdict(found), job.summary(lines, headings, rows)


def _frame_shear(job: _Job) -> Result:
    force, length, slopes = job.units.force, job.units.length, {}
    for name, readings in job.files.load_deflections().items():
        with located(name):
            slopes[name] = load_slope(*readings, up_to=job.option("up_to", units.FORCE))
    sizes = {key: job.option(key, units.LENGTH) for key in ("depth", "length")}
    stiffness = testing.frame_shear_stiffness(list(slopes.values()), **sizes)
    data = {"shear_stiffness": stiffness, "tests": [{"name": n, "slope": k} for n, k in slopes.items()]}
    lines = [f"Shear stiffness: {cell(stiffness)} {force}"]
    if (angle := job.option("angle")) is not None:
        area = testing.effective_bracing_area(stiffness, angle=angle, E=job.option("E", units.STRESS))
        data["effective_area"] = area
        lines.append(f"Effective area of the bracing: {cell(area)} {length}^2")
    return data, job.summary(lines, ("test", f"slope ({force}/{length})"), slopes.items())
