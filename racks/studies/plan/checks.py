"""Faults that would spoil every row, found before the first is solved."""

from fem.errors import InputError
from fem.files.document import Document
from fem.files.schema import NO_LIST
from racks.description.keys import changed, parts_of, require_named_part, value_at
from racks.parallel.attempts import attempt
from racks.reader import rack_from
from racks.studies.plan.cases import Cases, changes_of


def check_keys(document: Document, file: str, cases: Cases) -> None:
    first = changes_of(cases.draw(range(1)), 0)
    keys = [variable.key for variable in cases.variables]
    own = _fault(document)
    if own and not any(_inside(own.place, key) or _inside(key, own.place) for key in keys):
        again = attempt(lambda: _fault(changed(document, first))).value
        if str(again) == str(own):
            raise InputError(own.cause, own.place, file)
    for key in keys:
        outer = [other for other in keys if other != key and _inside(key, other)]
        if outer or value_at(document, parts_of(key)) is not None:
            continue
        require_named_part(document, key)
        fault = _fault(changed(document, {key: None}))
        if fault and fault.cause.startswith(("unknown key", NO_LIST)):
            raise InputError(fault.cause, key)


def check_changes(changes: Document, cases: Cases) -> None:
    """A change within a table or list that the study replaces would be lost."""
    for key in changes:
        for varied in (variable.key for variable in cases.variables):
            if _inside(key, varied) and not _inside(varied, key):
                raise InputError(f"the study replaces all of {varied}; give this in its values", key)


def _inside(key: str, outer: str) -> bool:
    return parts_of(key)[: len(parts_of(outer))] == parts_of(outer)


def _fault(document: Document) -> InputError | None:
    def read() -> InputError | None:
        try:
            rack_from(document)
        except InputError as error:
            return error
        return None

    fault: InputError | None = attempt(read).value
    return fault
