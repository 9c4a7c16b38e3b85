from itertools import pairwise

import numpy as np
import pytest
from matplotlib.path import Path
from matplotlib.text import Text

import fem
import racks
from fem.pictures.figures import GREY, PALE, RED
from fem.pictures.forces import force_figure
from fem.pictures.frames import model_figure
from rackframe.report.design_data import UNITS
from racks.description import design_schema, rules_schema
from racks.design import check
from racks.pictures.summaries.description import description_tables
from racks.pictures.utilisation import utilisation_figure


def line_points(figure, colour):
    lines = [line.get_xydata() for line in figure.axes[0].lines if line.get_color() == colour]
    return np.vstack(lines) if lines else np.empty((0, 2))


@pytest.mark.parametrize(("bays", "levels"), [(1, 3), (100, 3), (100, 15)])
def test_every_bay_is_drawn_to_scale_and_wide_enough_on_one_page(examples, bays, levels):
    rack = racks.load(examples / "loose_rack.toml", {"rack.bays.count": bays, "rack.levels.count": levels})
    figure, reached = rack.plot(), 0.0
    assert figure.get_figheight() * 25.4 < 255
    for axes in figure.axes:
        (start, end), (width, height) = (
            axes.get_xlim(),
            axes.get_position().size * figure.get_size_inches() * 25.4,
        )
        assert start <= reached and 2700 * width / (end - start) > 4  # mm on paper
        assert width / (end - start) == pytest.approx(height / np.ptp(axes.get_ylim()))
        reached = end
    assert reached >= 2700 * bays


def test_some_bays(examples):
    rack = racks.load(examples / "loose_rack.toml", {"rack.bays.count": 100})
    (axes,) = rack.plot(bays=(40, 42)).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["U40", "U41", "U42", "U43"]
    with pytest.raises(fem.InputError, match="1 to 100"):
        rack.plot(bays=(99, 101))


def test_southwell_line_meets_the_axis_at_davies_factor(examples):
    found = racks.compare(racks.load(examples / "davies_rack.toml"), patterns=[])
    assert line_points(found.plot(), GREY)[-1] == pytest.approx([4.0, 0], abs=2e-3)
    assert "4.000" in found._repr_html_()


def test_tables_show_the_rack_after_its_overrides(examples):
    rack = racks.load(examples / "irregular_rack.toml")
    tables = {table.caption: table.rows for table in description_tables(rack, None)}
    beams = [row[:3] for row in tables["Beams"]]
    assert ["1–2, 4", "1–4", "box95"] in beams and ["3", "1–2", "no beam"] in beams
    assert tables["Uprights"][-1] == ["6", "heavy", "plate", "held down", 4800]
    assert tables["Spine bracing"] == [["1", "1–4", "cross", "rod", "tension", 5000]]
    assert "Spine bracing" in rack._repr_html_()


def test_only_the_failing_members_are_red(examples):
    found = check(racks.load(examples / "crosbie_fem.toml", {"rack.beam_load": 11_500}))
    figure, model, ratios = utilisation_figure(found), found.rack.frame(), found.utilisation()
    middles = line_points(figure, RED).reshape(-1, 3, 2)[:, :2].mean(1)
    ends = model.coordinates[model.members["first"]] + model.coordinates[model.members["second"]]
    assert 0 < len(middles) < len(ratios) and middles == pytest.approx(ends[ratios > 1] / 2)
    assert f"{np.nanmax(ratios):.2f}" in [text.get_text() for text in figure.findobj(Text)]
    assert "FAILED" in figure.get_label() and "FAILS" in found._repr_html_()


def test_members_with_no_ratio_are_grey_and_unmade_checks_are_owned(examples):
    found = check(racks.load(examples / "crosbie_sema.toml", {"design.skip": ["beam deflection"]}))
    figure, ratios = found.plot("cross_aisle"), found.utilisation("cross_aisle")
    assert (
        0 < len(line_points(figure, PALE)) == 3 * np.isnan(ratios).sum() and "NOT MADE" in figure.get_label()
    )


def test_units_are_given_for_real_keys():
    entries = [*vars(design_schema).values(), *vars(rules_schema).values()]
    assert UNITS.keys() <= {key for entry in entries for key in getattr(entry, "model_fields", ())}


def test_an_axial_force_is_written_on_its_own_member(examples):
    model = racks.load(examples / "crosbie_cross_aisle.toml").frame()
    response = fem.analyse(model)["default"]
    labels = force_figure(response, "axial").axes[0].texts
    values = {text.get_position()[0]: float(text.get_text().replace("−", "-")) for text in labels}
    between_uprights = [value for x, value in values.items() if 100 < x < 800]
    assert between_uprights and max(map(abs, between_uprights)) < 1
    assert f"{response.member('F1D1').axial / 1000:.2f}" in [text.get_text() for text in labels]


def test_a_long_rack_shows_each_load_value_once(make_rack):
    figure = model_figure(make_rack(bays={"count": 100, "width": 2500}).frame())
    assert sorted(text.get_text() for axes in figure.axes for text in axes.texts) == [
        "25 N",
        "4 N/mm",
        "50 N",
    ]


@pytest.mark.parametrize("bays", [2, 5, 8])
def test_load_labels_cover_neither_each_other_nor_an_arrow(make_rack, bays):
    figure = make_rack(bays=[2700] * bays, pallets=3, beam_load=12000).plot()
    (axes,) = figure.axes
    boxes = [text.get_window_extent().padded(-1) for text in axes.texts]
    assert {text.get_text() for text in axes.texts} == {"4000 N", "30 N", "60 N"}
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    arrows = axes.transData.transform(line_points(figure, RED))
    strokes = [Path(pair) for pair in pairwise(arrows) if np.isfinite(pair).all()]
    pallets = [box for box, text in zip(boxes, axes.texts, strict=True) if text.get_text() == "4000 N"]
    assert not any(stroke.intersects_bbox(box, filled=False) for stroke in strokes for box in pallets)
