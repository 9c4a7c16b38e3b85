"""Design checks and capacities."""

import re
from collections.abc import Iterator, Sequence

from fem.pictures import (
    Alarm,
    Block,
    Heading,
    Table,
    factor_text,
    first_rows,
    moment_text,
    number,
    unit_names,
)
from racks.design import Assessment, Basis, Capacity, Check
from racks.design.filling import Filling
from racks.design.results import METHODS

_BRIEF_CHECKS, _MOST_PLACES = 4, 60
_MOMENT = re.compile(r"(phi\S* )?M(_[\w,]+)?|redistributed")
_PALLETS = str.maketrans("10", "■□")


def design_summary(
    results: Sequence[Assessment | Capacity],
    *,
    brief: bool = False,
    detail: str = "check",
    most: int | None = None,
) -> Iterator[Block]:
    """One result, or several side by side and then each in turn. `detail` is as for `Assessment.listed`."""
    assessments = [each.assessment if isinstance(each, Capacity) else each for each in results]
    for result in results:
        yield headline(result)
        if isinstance(result, Capacity) and result.rating:
            yield Heading(f"That is {result.in_pallets}")
    if len(results) > 1:
        yield from _differences([each for each in results if isinstance(each, Capacity)])
        yield _side_by_side(assessments, " at its own capacity" * isinstance(results[0], Capacity))
    for result, found in zip(results, assessments, strict=True):
        if len(results) > 1:
            yield Heading(str(found.basis))
        limit = result.limit if isinstance(result, Capacity) else found.governing
        if limit:
            words = (
                "Limited by"
                if isinstance(result, Capacity)
                else f"Greatest ratio {factor_text(limit.ratio)}:"
            )
            yield (
                f"{words} {limit.name} ({limit.location}) under {limit.combination}"
                + f": {limit.reason}" * bool(limit.reason)
            )
        yield Alarm(found.other_occupancy or "")
        yield from _in_brief(found, limit, len(results) == 1) if brief else details(found, detail, most)
        yield rules_used(found.basis)


def headline(result: Assessment | Capacity) -> Heading | Alarm:
    """The rules, the method and the verdict or load, in one line."""
    found = result.assessment if isinstance(result, Capacity) else result
    words = result.headline if isinstance(result, Capacity) else result.verdict
    sound = found.passed and found.complete and not found.estimate
    return (Heading if sound else Alarm)(f"{found.basis}: {words}")


def verdict_table(result: Assessment | Capacity) -> Table:
    """The headline as one row, so that DataFrames carry what qualifies their numbers."""
    found = result.assessment if isinstance(result, Capacity) else result
    row: dict[str, object] = {"Basis": str(found.basis), "Verdict": result.verdict}
    if isinstance(result, Capacity):
        loads = {"beam_load": result.beam_load, **result.terms}
        row |= {f"{key} ({unit_names(found.rack.units).force})": load for key, load in loads.items()}
    return Table("Verdict", list(row), [list(row.values())])


def _in_brief(found: Assessment, limit: Check | None, listed: bool) -> Iterator[Block]:
    needed = [item for item in found.not_checked if item.essential or found.strict]
    others = dict.fromkeys(item.name for item in found.not_checked if item not in needed)
    yield [
        *(f"NOT CHECKED, and needed to pass: {item.name}: {item.reason}" for item in needed),
        *[f"NOT CHECKED: {', '.join(others)}"] * bool(others),
        *found.notes,
    ]
    if listed:
        yield greatest_ratios(found)
        yield _fillings(found, [limit] if limit else [])


def leading(found: Assessment) -> list[Check]:
    """The worst of each check that fails, or that the load changes; the governing one first."""
    return [check for check in found.listed("check") if not (check.steady and check.passed)]


def greatest_ratios(found: Assessment) -> Table:
    """The few checks that matter most."""
    worst = found.listed("check")
    failing = len(_failing(worst))
    count = f"{failing} of the {len(worst)} checks {'fails' if failing == 1 else 'fail'}." * bool(failing)
    return checks_table("The greatest ratios", leading(found)[:_BRIEF_CHECKS], count)


def details(found: Assessment, detail: str = "check", most: int | None = None) -> Iterator[Block]:
    """The notes, what was not checked, the ratios, their fillings and their working."""
    yield from reservations(found)
    yield from ratio_tables(found, detail, most)


def reservations(found: Assessment) -> Iterator[Block]:
    """The notes, and what was not checked."""
    yield list(found.notes)
    rows = [
        (item.name, "yes" if item.essential or found.strict else "no", item.reason)
        for item in found.not_checked
    ]
    needed = [at for at, row in enumerate(rows) if row[1] == "yes"]
    yield Table("NOT CHECKED", ["Check", "Needed to pass", "Why"], rows, alarms=needed)


def ratio_tables(found: Assessment, detail: str = "check", most: int | None = None) -> Iterator[Block]:
    """The ratios, their fillings and their working, and the combinations."""
    worst, checks = found.listed("check"), found.listed(detail)
    caption = {"check": "The worst of each check", "place": "Each check at each place", "all": "Every ratio"}
    steady = [check for check in checks if check.steady and check.passed and detail == "check"]
    varying = [check for check in checks if check not in steady]
    yield checks_table(caption[detail], varying, "A ratio is demand over resistance.")
    yield checks_table("Checks that no pallet load changes", steady)
    yield _fillings(found, worst)
    yield _working(checks, found.rack.units, detail == "check")
    last = {check.combination for check in worst if check.steady}
    ranked = sorted(found.combinations.items(), key=lambda item: (item[0] in last and item[1] <= 1, -item[1]))
    shown, note = first_rows(len(ranked), most)
    yield Table(
        "Combinations, the worst first",
        ["Combination", "Greatest ratio"],
        ranked[: len(shown)],
        note,
        formats={1: factor_text},
        alarms=[row for row in shown if ranked[row][1] > 1],
        name="combinations",
    )
    derived = [
        (key.replace("cross_", "cross-aisle ").replace("_", " "), value)
        for key, value in found.basis.derived.items()
    ]
    yield Table("Derived for this rack", ["Quantity", "Value (rad)"], derived, name="derived")


def checks_table(caption: str, checks: Sequence[Check], note: str = "") -> Table:
    """A row for each of these checks."""
    rows: list[tuple[object, ...]] = [
        (check.ratio, "passes" if check.passed else "FAILS", check.name, check.location, check.combination)
        for check in checks
    ]
    headings = ["Ratio", "Result", "Check", "Place", "Combination"]
    if any(check.clause for check in checks):
        headings, rows = (
            [*headings, "Clause"],
            [(*row, c.clause) for row, c in zip(rows, checks, strict=True)],
        )
    return Table(
        caption, headings, rows, note, formats={0: factor_text}, alarms=_failing(checks), name="checks"
    )


def rules_used(basis: Basis) -> str:
    """Where the rules come from, and which of their values the file sets."""
    changed = ", ".join(
        key
        if isinstance(value, list | dict)
        else f"{key} = {number(value, 6) if isinstance(value, float) else value}"
        for key, value in basis.changed.items()
    )
    return basis.statement + f" The file sets {changed}." * bool(changed)


def _failing(checks: Sequence[Check]) -> set[int]:
    return {row for row, check in enumerate(checks) if not check.passed}


def working_of(check: Check, units: str) -> list[str]:
    """Its formula and clause, the values of its symbols, and any reason."""

    def written(symbol: str, value: float) -> str:
        text = moment_text(value, units, 5) if _MOMENT.fullmatch(symbol) else number(value, 5)
        return f"{symbol} = {text}".replace(" ", "\u00a0")

    values = ";  ".join(written(*item) for item in check.inputs.items())
    return list(
        filter(None, [check.formula + f"  [{check.clause}]" * bool(check.clause), values, check.reason])
    )


def _working(checks: Sequence[Check], units: str, worst_only: bool) -> Table:
    def row(check: Check) -> tuple[str, str, float]:
        name = check.name if worst_only else f"{check.name}\n{check.location}"
        return name, "\n".join(working_of(check, units)), check.ratio

    names = unit_names(units)
    return Table(
        "The working of each",
        ["Check", "Formula and values", "Ratio"],
        list(map(row, checks)),
        f"At that place and under that combination, in {names.force}, {names.length} and rad unless marked.",
        formats={2: factor_text},
        alarms=_failing(checks),
        name="working",
    )


def _fillings(found: Assessment, checks: Sequence[Check]) -> Table:
    """Each distinct filling of a partly filled rack, as it is seen from the aisle."""
    named: dict[Filling, list[str]] = {}
    for check in checks:
        if check.filling:
            named.setdefault(check.filling, []).append(check.name)
    planes = {"down_aisle": "Bays, from the first", "cross_aisle": "Across the aisle"}
    if not found.rack.cross_aisle:
        del planes["cross_aisle"]
    rows = [
        (*(filling_text(filling, plane) for plane in planes), ", ".join(names))
        for filling, names in named.items()
    ]
    note = "■ is a pallet, and □ an empty place." + " Other checks are worst in a full rack." * (
        len(checks) > 1
    )
    caption = "Worst fillings" if len(checks) > 1 else "Its worst filling"
    return Table(caption, [*planes.values(), "Worst for"], rows, note, name="fillings")


def filling_text(filling: Filling, plane: str) -> str:
    """A line for each level, from the top; or words, where that would be too wide."""
    levels = filling.to_dict()[plane]
    if not levels:
        return "full"
    if max(map(len, levels)) > _MOST_PLACES:
        return str(filling)
    width = len(str(max(filling.levels)))
    lines = [
        f"L{level:0{width}} {text.translate(_PALLETS)}"
        for level, text in zip(filling.levels, levels, strict=True)
    ]
    return "\n".join(reversed(lines))


def _name(found: Assessment) -> str:
    return f"{found.basis.title}, {METHODS[found.basis.method]}"


def _differences(found: Sequence[Capacity]) -> Iterator[str]:
    for each in found[1:]:
        if each.beam_load and found[0].beam_load:
            change = each.beam_load / found[0].beam_load - 1
            yield f"{_name(each.assessment)} is {change:+.1%} on {_name(found[0].assessment)}."


def _side_by_side(found: Sequence[Assessment], where: str) -> Table:
    columns = []
    for each in found:
        column: dict[str, str | float] = {item.name: "not checked" for item in each.not_checked}
        for check in each.listed("check"):
            column[check.name] = (
                f"{factor_text(check.ratio)} in part" if check.name in column else check.ratio
            )
        columns.append(column)
    ranked = sorted(
        (check for each in found for check in each.listed("check")), key=lambda check: -check.ratio
    )
    names = dict.fromkeys([*(check.name for check in ranked), *(name for each in columns for name in each)])
    return Table(
        f"The greatest ratios of each{where}",
        ["Check", *map(_name, found)],
        [(name, *(column.get(name) for column in columns)) for name in names],
        formats=dict.fromkeys(range(1, len(found) + 1), factor_text),
    )
