"""Every name in an `__all__` has a docstring, and so has each public method and property of such a class."""

import importlib
import inspect
from functools import cached_property
from pathlib import Path
from types import FunctionType

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ("fem", "racks", "rackframe")
CODE = (FunctionType, classmethod, staticmethod, property, cached_property)
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in PACKAGES
    for path in sorted((ROOT / package).rglob("*.py"))
    if "\n__all__ = " in path.read_text("utf-8")
]


def is_ours(thing):
    return (inspect.isclass(thing) or inspect.isroutine(thing)) and thing.__module__.split(".")[0] in PACKAGES


def undocumented(name, thing):
    # A dataclass or a named tuple without a docstring is given its signature as one.
    if not thing.__doc__ or thing.__doc__.startswith(f"{thing.__name__}("):
        yield name
    members = [
        (owner, key, member)
        for owner in filter(is_ours, getattr(thing, "__mro__", ()))
        for key, member in vars(owner).items()
        if isinstance(member, CODE) and not key.startswith("_")
    ]
    # An override may leave the description to the method that it overrides.
    described = {key for _, key, member in members if member.__doc__}
    yield from (f"{o.__module__}.{o.__name__}.{key}" for o, key, _ in members if key not in described)


@pytest.mark.parametrize("name", MODULES)
def test_everything_public_has_a_docstring(name):
    module = importlib.import_module(name)
    things = {key: getattr(module, key) for key in module.__all__}
    assert module.__doc__
    missing = {
        lack
        for key, thing in things.items()
        if is_ours(thing)
        for lack in undocumented(f"{thing.__module__}.{key}", thing)
    }
    assert not missing, " ".join(sorted(missing))
