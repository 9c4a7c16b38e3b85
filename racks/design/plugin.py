"""Everything that a rule set of your own needs: see docs/rule-sets.md."""

import re
from collections.abc import Callable
from typing import TypeVar

from fem.errors import InputError
from racks.description.design_schema import DesignEntry
from racks.description.rules_schema import (
    RULE_SETS,
    AisiRules,
    CombinationEntry,
    Factor,
    FemRules,
    Rules,
    RuleSet,
    SemaRules,
)
from racks.design.aisi.designer import AisiDesigner
from racks.design.designer import Designer, rules_of
from racks.design.layout import Layout
from racks.design.limit_state.beams import BeamChecks
from racks.design.limit_state.braces import BraceChecks
from racks.design.limit_state.checks import Checks
from racks.design.limit_state.designer import LimitStateDesigner
from racks.design.limit_state.uprights import UprightChecks
from racks.design.permissible_stress.designer import SemaDesigner
from racks.design.ratios import NotChecked, Ratios

__all__ = [
    "AisiDesigner",
    "AisiRules",
    "BeamChecks",
    "BraceChecks",
    "Checks",
    "CombinationEntry",
    "Designer",
    "Factor",
    "FemRules",
    "Layout",
    "LimitStateDesigner",
    "NotChecked",
    "Ratios",
    "Rules",
    "SemaDesigner",
    "SemaRules",
    "UprightChecks",
    "register",
    "rules_of",
]

DesignerT = TypeVar("DesignerT", bound=type[Designer])


def register(name: str, data: type[Rules]) -> Callable[[DesignerT], DesignerT]:
    """Decorate a `Designer` to make it the rule set `name`, with its `data` in the table [design.<name>]."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        raise InputError(f"a rule set's name is in lower-case letters, digits and _, not {name!r}")
    built_in = name in RULE_SETS and isinstance(RULE_SETS[name].designer, str)
    if built_in or name in ("both", *DesignEntry.model_fields) or hasattr(DesignEntry, name):
        raise InputError(f"the name {name!r} is taken; choose another for the rule set")
    if (
        data in (AisiRules, FemRules, SemaRules)
        or "title" not in vars(data)
        or not hasattr(data, "statement")
    ):
        raise InputError(f"the data of rule set {name!r} must be a class with its own title, and a statement")

    def add(designer: DesignerT) -> DesignerT:
        for method in ("evaluate", "assessment", "stability"):
            if getattr(designer, method) is not getattr(Designer, method):
                raise InputError(f"rule set {name!r} may not replace {method}; yield its checks from ratios")
        if vars(designer).get("key", name) != name:
            raise InputError(f"{designer.__name__} is already the rule set {designer.key!r}; subclass it")
        designer.key, RULE_SETS[name] = name, RuleSet(data, designer)
        return designer

    return add
