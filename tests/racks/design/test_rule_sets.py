"""Rule sets as plug-ins: data in a file, formulae in a class, and what neither can leave out."""

import pickle
import re
import runpy
from dataclasses import replace
from functools import partial

import pytest
from pytest import approx

import fem
import racks
from racks.description.rules_schema import RULE_SETS, RuleSet
from racks.design import capacity, check, load_table
from racks.design.plugin import (
    CombinationEntry,
    Designer,
    FemRules,
    Layout,
    LimitStateDesigner,
    Rules,
    register,
)
from racks.studies import map_cases

TINY = {"rack.bays.count": 1, "rack.levels.count": 2, "design.occupancy": "rules"}
LEAST = [
    {"name": f"{plane[0]}{at}", "plane": plane, **keys}
    for plane in ("down_aisle", "cross_aisle")
    for at, keys in enumerate([{"imperfection": False}, {}, {"state": "service"}])
]


@pytest.fixture(autouse=True)
def registry():
    before = dict(RULE_SETS)
    yield
    RULE_SETS.clear()
    RULE_SETS.update(before)


class Nothing(Rules):
    title, statement = "Nothing", "It checks nothing."


class Idle(Designer):
    def __init__(self, rack, method, occupancy):
        super().__init__(rack, Layout(rack), method, occupancy)

    def ratios(self, loads, only):
        return iter(())


def test_the_example_changes_a_factor_and_a_formula_and_adds_a_check(
    examples, crosbie, worst, capsys, tmp_path
):
    runpy.run_path(str(examples / "house_rules.py"), run_name="__main__")
    assert capsys.readouterr().out.startswith("House rules PASSED")
    rack = crosbie(TINY | {"design.rules": "House", "design.house.greatest_slenderness": "50 percent"})
    found, plain = check(rack), check(rack, rules="fem")
    assert (found.basis.rules, found.basis.changed) == ("house", {"greatest_slenderness": 0.5})
    assert worst(found, "slenderness").ratio == approx(0.4914 / 0.5, rel=1e-4)
    assert worst(found, "beam shear", "D1").ratio == approx(
        worst(plain, "beam shear", "D1").ratio * 1.5 / 1.4
    )
    brace = worst(found, "bracing").inputs
    assert brace["chi"] == approx(1 / (1 + brace["slenderness"] ** 2))
    rack.save(tmp_path / "saved.toml")
    assert racks.load(tmp_path / "saved.toml") == rack != rack.vary({"design.house.greatest_slenderness": 1})


def test_the_manual_shows_the_examples_as_they_are(examples):
    page = (examples.parent / "docs/rule-sets.md").read_text("utf-8")
    for language, name in (("python", "house_rules.py"), ("toml", "house_rules.toml")):
        assert re.search(rf"```{language}\n(.*?)```", page, re.DOTALL)[1] in (examples / name).read_text()


def test_a_rules_file_gives_the_factors_and_combinations(examples, crosbie, worst):
    rack, path = (
        crosbie(TINY | {"design.fem.load_factor": 1.1, "design.fem.sway_limit": 0.01}),
        examples / "house_rules.toml",
    )
    found = check(rack, rules=path)
    assert found.basis.title.startswith("House rules") and found.basis.values["sway_limit"] == 0.01
    assert {name.split()[0] for name in found.combinations} >= {"plumb", "leaning", "placing", "frame"}
    assert not any("impact" in name or name.startswith("D") for name in found.combinations)
    assert worst(found, "connector shear", "plumb").inputs["V"] == approx(1.5 * 10790 / 2)
    assert found.basis.values["combinations placing"].startswith(
        "down_aisle ultimate: 1.5 variable, 1.3 perm"
    )
    table = load_table(rack, spans=[2700], rules=str(path), method="column", workers=1)
    assert table.basis.title == found.basis.title


def test_a_rules_file_has_its_own_units(small, tmp_path):
    path = tmp_path / "Mine.toml"
    path.write_text('units = "kN-m"\nbased_on = "FEM"\nplacement_load = 0.7\nplacement_height = "2500 mm"')
    basis = check(small(), rules=path, method="column").basis
    assert basis.changed == approx({"placement_load": 700, "placement_height": 2500})
    assert basis.title.startswith("Mine")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('based_on = "fem"', "mine.toml: units: this key is required"),
        ('units = "N-mm"\nbased_on = "en"', "mine.toml: based_on: unknown rule set"),
        ('units = "N-mm"\nbased_on = "sema"\nload_factor = 2', "mine.toml: unknown key 'load_factor'"),
        ('units = "N-mm"\nbased_on = "fem"\nload_factor = -2', "mine.toml: load_factor: "),
    ],
)
def test_a_bad_rules_file_is_refused(small, tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(fem.InputError, match=message):
        check(small(), rules=tmp_path / "mine.toml")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LEAST[:2] + LEAST[3:], 'combinations: add one with plane = "down_aisle", state = "service"'),
        ([*LEAST, LEAST[0]], "combinations: two of them have the same name"),
        ([*LEAST, {"name": "a", "side_load": "impact"}], r"combinations\[7\].state"),
        ([*LEAST, {"name": "a", "side_load": "mid_gate"}], "does not act in the down_aisle plane"),
        (
            [*LEAST, {"name": "a", "side_load": "placement", "imperfection": False}],
            "acts with the imperfection",
        ),
    ],
)
def test_a_table_of_combinations_that_would_miss_a_check_is_refused(small, table, message):
    with pytest.raises(fem.InputError, match=message):
        small({"design.fem.combinations": table})


def test_a_load_case_that_no_combination_takes_is_not_checked(small):
    wind = {"loads": [{"node": "U1L2", "fx": 900, "case": "wind"}], "design.cases.wind": 1.5}
    found = check(small(TINY | wind | {"design.fem.combinations": LEAST}))
    assert "load case wind" in {each.name for each in found.not_checked}


def test_a_direct_analysis_is_one_more_plug_in(crosbie, worst):
    """Reduced stiffness, a fixed lean and its own combinations, under the same guarantees."""

    class DirectRules(FemRules):
        title = "Direct"
        imperfection: float = 1 / 240
        combinations: tuple = tuple(CombinationEntry(**row) for row in LEAST)

    @register("direct", DirectRules)
    class Direct(LimitStateDesigner):
        def __init__(self, rack, method, occupancy):
            softer = {name: replace(each, E=0.9 * each.E) for name, each in rack.parts.sections.items()}
            super().__init__(rack.with_parts(sections=softer), method, occupancy)
            self.rack = rack

    rack = crosbie(TINY)
    found = capacity(rack, rules="direct")
    assert found.beam_load and found.assessment.rack.parts.sections == rack.parts.sections
    assert found.assessment.basis.derived["imperfection"] == 1 / 240
    assert check(rack.vary({"cross_aisle.first_brace": 1900, "rack.beam_load": 3e4}), rules="direct").failed


def test_a_rule_set_that_checks_nothing_passes_nothing(crosbie):
    register("idle", Nothing)(Idle)
    found = check(crosbie(), rules="idle")
    assert not found.passed and not found.failed
    unmade = {each.name: each.essential for each in found.not_checked}
    assert unmade == {
        "upright buckling": True,
        "beam bending": True,
        "upright flexural-torsional buckling": False,
    }
    assert check(crosbie({"cross_aisle.first_brace": 1350}), rules="idle").governing.name == "stability"


def test_a_line_in_the_list_is_a_rule_set_with_its_own_factors(small, worst):
    class Heavier(FemRules):
        title = "Heavier"
        load_factor: float = 2.0

    RULE_SETS["heavier"] = RuleSet(Heavier, RULE_SETS["fem"].designer)
    for rules, factor in (("heavier", 2.0), ("fem", 1.4)):
        found = check(small(TINY), rules=rules)
        assert found.basis.rules == rules
        assert worst(found, "connector shear", "D1").inputs["V"] == approx(factor * 10790 / 2)


def test_registering_refuses_what_would_mislead():
    class Evasive(Idle):
        def evaluate(self, loads, only=None):
            return super().evaluate(loads, [])

    for name, data, designer, message in (
        ("sema", Nothing, Idle, "is taken"),
        ("uprights", Nothing, Idle, "is taken"),
        ("My rules", Nothing, Idle, "lower-case"),
        ("mine", FemRules, Idle, "its own title"),
        ("mine", Nothing, LimitStateDesigner, "already the rule set 'fem'"),
        ("mine", Nothing, Evasive, "may not replace evaluate"),
    ):
        with pytest.raises(fem.InputError, match=message):
            register(name, data)(designer)
    assert list(RULE_SETS) == ["fem", "sema", "aisi"]


def test_an_installed_package_offers_its_rule_set(examples, small, tmp_path, monkeypatch):
    (tmp_path / "offered_rules.py").write_text((examples / "house_rules.py").read_text())
    (info := tmp_path / "offered-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: offered\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[rackframe.rules]\nhouse = offered_rules\n")
    with pytest.raises(fem.InputError, match="unknown key 'house'"):
        small({"design.house.load_factor": 2})
    monkeypatch.syspath_prepend(tmp_path)
    found = check(small({"design.house.load_factor": 2}), rules="house", method="column")
    assert pickle.loads(pickle.dumps(found)).basis.values["load_factor"] == 2


def test_results_come_back_from_workers(crosbie):
    rack = crosbie(TINY | {"cross_aisle.back_to_back": {"gap": 300, "spacer": "channel", "heights": [1350]}})
    for rules in ("fem", "sema"):
        found = check(rack, rules=rules)
        assert pickle.loads(pickle.dumps(found)).checks == found.checks
        assert "row spacers" in {each.name for each in found.checks}
    results = map_cases(partial(check, rules="sema"), [rack, rack.with_loads(9000)], workers=2)
    assert next(iter(results)).value.checks == found.checks
