"""What the engine refuses, and why."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice


class InputError(ValueError):
    """Bad input, with the file and the place in it where they are known."""

    def __init__(self, cause: str, place: str = "", file: str = "") -> None:
        super().__init__(cause)
        self.cause, self.place, self.file = cause, place, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class InputWarning(UserWarning):
    """Input that can be solved but is probably not what was meant."""


class SolutionError(RuntimeError):
    """The frame has no stable solution, or none that can be trusted."""


class MechanismError(SolutionError):
    """The frame moves without straining. `moves` lists (node, direction), the largest first."""

    def __init__(self, message: str, moves: Sequence[tuple[str, str]] = ()) -> None:
        super().__init__(message)
        self.moves = tuple(moves)


class InstabilityError(SolutionError):
    """The load cannot be carried. Stable equilibrium is lost at `factor` times the load."""

    def __init__(self, message: str, factor: float = 0.0) -> None:
        super().__init__(message)
        self.factor = factor


@contextmanager
def located(place: str = "", file: object = "") -> Iterator[None]:
    """Fill in the place and file of any InputError raised inside that lacks them."""
    try:
        yield
    except InputError as error:
        error.place = error.place or place
        error.file = error.file or str(file)
        raise


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and suggest the one it misspells, or else list the choices."""
    name, choices = name[:200] if isinstance(name, str) else name, list(islice(known, 20_000))
    if meant := nearest(str(name), choices):
        return f"unknown {what} {name!r}; did you mean {meant!r}?"
    if not choices:
        return f"unknown {what} {name!r}; none is defined"
    return f"unknown {what} {name!r}; choose from {listed([repr(c) for c in choices], 12)}"


def nearest(name: str, known: Iterable[str], likeness: float = 0.65) -> str | None:
    """The known name that this one probably misspells. Unrelated words are often 0.6 alike."""
    choices = {choice.casefold(): choice for choice in known}
    found = difflib.get_close_matches(name.casefold(), choices, n=1, cutoff=likeness)
    return choices[found[0]] if found else None


def listed(items: Sequence[str], most: int = 6) -> str:
    """Join the first few items, and count the rest."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
