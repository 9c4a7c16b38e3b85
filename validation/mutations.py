"""Alter each design formula in turn, and see that a hand-worked test notices.

Run `python -m validation.mutations [part of a module's name]`. The ratio of every check is made 1% less safe,
every operator is exchanged for its opposite, and every decimal constant moves by 1%. No file is changed.
"""

import ast
import gc
import inspect
import runpy
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType

from racks.design import formulae

TESTS = sorted((Path(__file__).parents[1] / "tests/racks/design").glob("test_*formulae.py"))
MODULES = [
    *(f"racks.design.{name}" for name in ("formulae", "upright_buckling", "stability", "cross_aisle")),
    *(
        f"racks.design.limit_state.{name}"
        for name in ("uprights", "beams", "braces", "joints", "checks", "floor")
    ),
    *(f"racks.design.permissible_stress.{name}" for name in ("designer", "axial", "working_load")),
    *(f"racks.design.aisi.{name}" for name in ("curves", "strength", "checks", "softening", "designer")),
    "racks.description.rules_schema:load_combinations",
    "racks.design.limit_state.turning_bases:ratios",
    "racks.design.limit_state.cross_aisle_truss:_within_method",
]
"""A colon limits a module to one function, where the others check nothing."""
OPERATORS = {ast.Mult: ast.Div, ast.Div: ast.Mult, ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Pow: ast.Mult}
PAIRS = {"max": "min", "maximum": "minimum", "fmax": "fmin"}
OPPOSITES = PAIRS | {second: first for first, second in PAIRS.items()} | {"abs": "positive"}


def _altered(node: ast.AST) -> Iterator[tuple[str, str, object]]:
    """The kind of each mutation of a node, the attribute that it sets, and the new value."""
    if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in OPERATORS:
        yield "operator", "op", OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Attribute) and node.attr in OPPOSITES:
        yield "operator", "attr", OPPOSITES[node.attr]
    elif isinstance(node, ast.Name) and node.id in ("max", "min"):
        yield "operator", "id", OPPOSITES[node.id]
    elif isinstance(node, ast.Constant) and isinstance(node.value, float) and node.value > 1e-3:
        yield "constant", "value", 0.99 * node.value
    elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Ratios":
        eased = ast.BinOp(ast.Constant(0.99), ast.Mult(), node.args[4])
        yield "ratio", "args", [*node.args[:4], eased, *node.args[5:]]


def _functions(code: CodeType) -> Iterator[CodeType]:
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield each
            yield from _functions(each)


def mutants(name: str) -> Iterator[tuple[str, str]]:
    """The kind and the place of each mutation of a module, which is in force until the next is asked for."""
    name, _, only = name.partition(":")
    path = inspect.getfile(import_module(name))
    tree = ast.parse(Path(path).read_text("utf-8"))
    live = [
        each for each in gc.get_objects() if type(each) is FunctionType and each.__code__.co_filename == path
    ]
    live = [each for each in live if "<" not in each.__code__.co_qualname]

    def install() -> None:
        module = compile(ast.fix_missing_locations(tree), path, "exec")
        compiled = {each.co_qualname: each for each in _functions(module)}
        for function in live:
            function.__code__ = compiled[function.__code__.co_qualname]
        formulae.load_shape.cache_clear()

    for function in [
        each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef) and only in ("", each.name)
    ]:
        for node in [each for statement in function.body for each in ast.walk(statement)]:
            for kind, attribute, value in _altered(node):
                before, old = ast.unparse(node), getattr(node, attribute)
                setattr(node, attribute, value)
                install()
                yield kind, f"{name}:{vars(node)['lineno']}: {before[:70]}  ->  {ast.unparse(node)[:70]}"
                setattr(node, attribute, old)
    install()


def outcome(tests: list[Callable[[], None]]) -> str:
    """A test that notices moves to the front, since the next mutant is usually in the same formula."""
    for test in tests:
        try:
            test()
        except Exception as error:
            tests.insert(0, tests.pop(tests.index(test)))
            return "wrong answer" if isinstance(error, AssertionError) else "error"
    return "survived"


def main(part: str = "") -> None:
    """Print each mutant that survives, and the counts."""
    tests = [
        test for path in TESTS for name, test in runpy.run_path(str(path)).items() if name.startswith("test_")
    ]
    warnings.simplefilter("ignore")
    for test in tests:
        test()
    counts: Counter[tuple[str, str]] = Counter()
    for name in (each for each in MODULES if part in each):
        for kind, place in mutants(name):
            counts[kind, found := outcome(tests)] += 1
            if found == "survived":
                print("survived:", place, flush=True)
    for (kind, found), count in sorted(counts.items()):
        print(f"{kind:9}{found:13}{count:4}")
    print(f"{counts.total()} mutants")


if __name__ == "__main__":
    main(*sys.argv[1:2])
