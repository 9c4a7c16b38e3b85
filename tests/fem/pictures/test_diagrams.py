"""What is drawn is read back from the figures, and set beside closed forms."""

import subprocess
import sys
import xml.etree.ElementTree as ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.text import Text

import fem
from fem.pictures import figures
from fem.pictures.joint_points import working_points
from fem.pictures.wording import factor_text, number

E, I, L, W = 200e6, 1e-4, 6.0, 10.0
ODD = ["$\\frac{$", "<b>&amp;\"'", "_first", "Crête\x01"]


def frame(nodes, section="steel"):
    model = fem.Model("kN-m")
    model.add_section(section, fem.Section(E=E, A=0.01, I=I, mass=0.05))
    for name, place in nodes.items():
        model.add_node(name, *place)
    return model


def beam(support="fixed"):
    model = frame({"A": (0, 0), "B": (L, 0)})
    model.add_member("beam", "A", "B", "steel")
    model.add_support("A", support)
    model.add_support("B", support)
    model.add_line_load("beam", wy=-W)
    return model


def post(joint, load=100.0, names=("steel", "base", "top", "default")):
    section, base, top, case = names
    model = frame({"foot": (0, 0), top: (0, L)}, section)
    model.add_joint(base, joint)
    model.add_member(top, "foot", top, section)
    model.add_support("foot", x="fixed", y="fixed", rotation=base)
    model.add_node_load(top, fx=1.0, fy=-load, case=case)
    return model


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def points(figure, colour):
    lines = [line for line in figure.axes[0].lines if line.get_color() == colour]
    drawn = np.vstack([line.get_xydata() for line in lines])
    return drawn[np.isfinite(drawn[:, 0])]


def test_moment_of_a_fixed_beam_is_labelled_and_on_the_tension_side():
    figure = fem.analyse(beam()).plot("moment")
    assert {"−30", "15"} <= set(texts(figure))  # wL²/12 and wL²/24
    sagging, hogging = points(figure, figures.BLUE), points(figure, figures.RED)
    assert sagging[sagging[:, 1].argmin(), 0] == pytest.approx(L / 2)
    assert hogging[:, 1].max() == pytest.approx(-2 * sagging[:, 1].min())
    assert hogging[:, 1].min() == sagging[:, 1].max() == 0


def test_shear_and_a_force_that_is_only_rounding():
    found = fem.analyse(beam("pinned"))
    assert {"30", "−30"} <= set(texts(found.plot("shear")))  # wL/2
    assert "zero everywhere" in " ".join(texts(found.plot("axial")))


def test_newtons_and_millimetres_are_labelled_in_kilonewton_metres():
    model = fem.Model("N-mm")
    model.add_section("steel", fem.Section(E=2e5, A=1e4, I=1e8))
    model.add_node(["A", "B"], [0, 2000], 0)
    model.add_member("arm", "A", "B", "steel")
    model.add_support("A", "fixed")
    model.add_node_load("B", fy=-15_000)
    moment, shear = (fem.analyse(model).plot(show) for show in ("moment", "shear"))
    assert "(kNm)" in moment.get_label() and "−30" in texts(moment)
    assert "(kN)" in shear.get_label() and "15" in texts(shear)


def test_deformed_shape_has_the_scale_that_it_states():
    figure = fem.analyse(beam("pinned")).plot(scale=50)
    assert points(figure, figures.BLUE)[:, 1].min() == pytest.approx(-50 * 5 * W * L**4 / (384 * E * I))
    assert "× 50" in " ".join(texts(figure))


def test_modes_are_those_of_a_cantilever():
    model = post(fem.Joint(stiffness=1e12))
    figure = fem.buckle(model).plot(scale=1.0)
    x, y = points(figure, figures.BLUE).T
    assert x == pytest.approx(1 - np.cos(np.pi * y / (2 * L)), abs=1e-5)
    assert f"{np.pi**2 * E * I / (4 * L**2) / 100:.3f}" in figure.get_label()
    hertz = 1.875104**2 * np.sqrt(E * I / (0.05 * L**4)) / (2 * np.pi)
    assert f"{hertz:.4g} Hz" in fem.vibrate(model).plot().get_label()
    assert "ABOVE THE CRITICAL" in " ".join(texts(fem.buckle(post(fem.Joint(stiffness=1e12), 2000)).plot()))


def test_a_combination_is_drawn_factored():
    model = beam()
    model.add_point_load("beam", at=2, fy=-4, case="live")
    model.add_node_load("B", moment=2, case="live")
    model.add_settlement("A", uy=-0.01, case="live")
    model.add_combination("both", {"default": 1.35, "live": 1.5})
    assert {"13.5 kN/m", "6 kN", "3 kNm", "uy −0.015 m"} <= set(texts(model.plot(case="both")))
    assert "6 kN" not in texts(model.plot())


def test_overlapping_line_loads_are_both_labelled():
    model = beam()
    model.add_line_load("beam", wy=-3, start=2, end=4)
    assert {"10 kN/m", "3 kN/m"} <= set(texts(model.plot()))


def test_working_point_of_a_support_discounts_its_settlement():
    model = post(fem.Joint(stiffness=3000, looseness=0.002), load=0.0)
    model.add_settlement("foot", rotation=0.05)
    response = fem.analyse(model, "first")["default"]
    (found,) = working_points(response)
    expected = [-0.002 - L / 3000, -L]
    assert [*found.deformation, *found.force] == pytest.approx(expected)
    law, dot = (points(response.plot("joints"), colour) for colour in (figures.BLUE, figures.RED))
    assert dot[0] == pytest.approx(expected)
    assert np.interp(expected[0], *law.T) == pytest.approx(-L)


def test_path_shows_its_limit_and_events():
    path = fem.trace_path(post(fem.Joint(stiffness=3000, capacity=20)))
    figure = path.plot()
    assert points(figure, figures.BLUE)[:, 1].max() == path.limit_factor
    assert points(figure, figures.INK)[0, 1] == path.limit_factor
    assert any(text.startswith("a joint yields") for text in texts(figure))


def test_names_stay_text_in_every_format(tmp_path):
    before = dict(matplotlib.rcParams)
    for turn in (0, 1):
        names = np.roll(ODD, 3 * turn).tolist()
        model = post(fem.Joint(stiffness=3000), names=names)
        figures.save(model.plot(), tmp_path / "a.svg")
        root = ElementTree.parse(tmp_path / "a.svg")
        written = " ".join(text.text for text in root.iter("{http://www.w3.org/2000/svg}text"))
        assert all(name.rstrip("\x01") in written for name in ODD)
    for name, start in (("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")):
        figures.save(fem.analyse(model).plot("joints"), tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    assert dict(matplotlib.rcParams) == before


def test_notebook_shows_tables_and_pictures():
    model = post(fem.Joint(stiffness=3000, capacity=20), names=ODD)
    found = fem.analyse(model)
    for shown in (model, found, found[ODD[3]], fem.buckle(model), fem.trace_path(model)):
        html = shown._repr_html_()
        assert "<table" in html and "data:image/svg+xml" in html and "<b>" not in html
    assert model.plot()._repr_png_().startswith(b"\x89PNG")
    assert "not complete" in fem.Model()._repr_html_()


def test_solving_does_not_import_matplotlib():
    code = "import sys, fem, racks; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("seed", range(4))
def test_labels_of_random_frames_stay_on_the_page_and_apart(seed):
    random = np.random.default_rng(seed)
    size = 10.0 ** random.integers(0, 2) * random.uniform(0.3, 3, 2)
    model = frame(dict(zip("ABCDE", random.uniform(0, size, (5, 2)).tolist(), strict=True)))
    model.add_member(list("abcd"), list("ABCD"), list("BCDE"), "steel")
    model.add_support(["A", "E"], "fixed")
    model.add_line_load(list("abcd"), wx=random.normal(size=4), wy=random.normal(size=4))
    for figure in (model.plot(), fem.analyse(model, "first").plot("moment")):
        figure.draw_without_rendering()
        boxes = [text.get_window_extent() for text in figure.axes[0].texts]
        assert len(boxes) > 1
        for box in [*boxes, *(text.get_window_extent() for text in figure.texts)]:
            assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
        assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_numbers():
    written = [number(value) for value in (0.0, -0.0, 1234.56, 99999.0, 999999.9, 7e7, -1.5e-5, np.inf)]
    assert written == ["0", "0", "1235", "99999", "1e6", "70e6", "−15e−6", "∞"]
    assert [factor_text(value) for value in (1.0, 0.99996, 1.0002, 4.0)] == [
        "1.000",
        "0.99996",
        "1.0002",
        "4.000",
    ]


def test_refusals(tmp_path):
    found = fem.analyse(beam())
    for attempt, cause in (
        (lambda: found.plot("momnet"), "did you mean 'moment'"),
        (lambda: found.plot("joints"), "rigid or pinned"),
        (lambda: found.plot(scale=-1), "scale"),
        (lambda: found.plot(between=(7, 9)), "0 to 6"),
        (lambda: figures.save(found.plot(), tmp_path / "a.jpg"), ".svg, .png or .pdf"),
    ):
        with pytest.raises(fem.InputError, match=cause):
            attempt()
