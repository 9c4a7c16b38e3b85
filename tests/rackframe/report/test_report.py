"""What a report says, and how a real browser shows and prints it."""

import hashlib
import html
import json
import math
import os
import re
import shutil
import subprocess
from dataclasses import replace
from importlib.metadata import version

import numpy as np
import pytest

import racks
from racks.design import Notice, check

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NAME = "</style><script>alert('$x^$')</script>"
# A cantilever: M = H·tan(kL)/k with k² = P/EI, and π²EI/4L² = 3084 kN.
POST = f"""
units = "kN-m"
sections."{NAME}" = {{ E = 200e6, A = 0.01, I = 1e-4 }}
nodes = {{ A = [0, 0], "{NAME}" = [0, 4] }}
members = [{{ name = "{"long" * 40}", nodes = ["A", "{NAME}"], section = "{NAME}" }}]
supports.A = "fixed"
loads = [{{ node = "{NAME}", fx = 1, fy = -1000, case = "{NAME}" }}]
"""


@pytest.fixture
def post(tmp_path):
    (tmp_path / "post.toml").write_text(POST, encoding="utf-8")
    return tmp_path / "post.toml"


@pytest.fixture
def report(cli, tmp_path):
    """The run, the page's words, and those of its banner."""

    def write(*arguments):
        run = cli("report", *arguments, "--out", tmp_path / "report.html", "--json")
        source = (tmp_path / "report.html").read_text(encoding="utf-8")
        banner = re.search(r'id="verdict">(.*?)</div>', source, re.DOTALL)[1]
        return run, words(source.partition("<body>")[2]), words(banner)

    return write


def words(source):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", source.replace("<wbr>", ""))).split())


def test_frame(report, post, tmp_path):
    run, text, banner = report(post, "--title", NAME, "--author", NAME, "--set", "loads.1.fx=2")
    assert run.status == 0 and "no design check was made" in banner
    assert "Critical factor 3.084" in text
    k = math.sqrt(1000 / (200e6 * 1e-4))
    assert f"Largest moment {2 * math.tan(4 * k) / k:.4g} kNm" in text
    for part in (
        "E (kN/m²)", "Assumptions", f"Rackframe {version('rackframe')}", "loads.1.fx = 2", "Checked by",
        hashlib.sha256(post.read_bytes()).hexdigest(), f"Prepared by {NAME}",
        "sum to −2 kN in x and 1000 kN in y",
    ):  # fmt: skip
        assert part in text
    source = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in source and source.count("</style>") == 1
    assert set(re.findall(r'(?:src|href)="(.{5}|#)', source)) == {"data:", "#sect", "#list"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--set", "loads.1.fy=-4000"], "0.771"),
        (["--set", "loads.1.fy=-4000", "--order", "first"], "0.771"),
        (["--set", "supports.A=pinned"], "mechanism"),
    ],
)
def test_no_stable_solution_is_plain_and_gives_no_forces(report, post, options, cause):
    run, text, banner = report(post, *options)
    assert run.status == 3 and cause in run.err and cause in run.json["error"]
    assert banner.startswith("No stable solution") and cause in banner
    assert "Reactions" not in text and "Largest sway" not in text and "Every load has" not in text


def test_a_failing_load_counts_though_another_is_asked_for(report, post):
    run, text, banner = report(post, "--set", f'combinations.heavy={{"{NAME}"=4}}', "--case", NAME)
    assert run.status == 3 and "'heavy'" in banner and "Reactions" in text


@pytest.mark.parametrize(
    "setting", [["rack.beam_load=10"], ["rack.base=pinned", "--set", "rack.connector=pinned"]]
)
def test_a_rack_that_falls(report, examples, setting):
    run, _, banner = report(examples / "davies_rack.toml", "--set", *setting)
    assert run.status == 3 and banner.startswith("No stable solution")


def test_a_loose_rack_that_falls_below_its_critical_load(report, examples):
    run, text, _ = report(
        examples / "loose_rack.toml", "--set", "rack.beam_load=40000", "--set", "rack.bays.count=1"
    )
    assert run.status == 3 and "The load path peaks below the full load" in text


def test_missing_data_is_never_a_pass(report, examples):
    run, text, banner = report(examples / "davies_rack.toml", "--rules", "fem", "--set", "rack.beam_load=1")
    assert run.status == 1 and banner.startswith("Not passed") and "upright buckling" in banner
    assert "NOT CHECKED" in text and "full frame 8.93" in text and "Davies's substitute frame" in text


def test_checks_agree_with_the_check_command(report, cli, examples):
    run, text, banner = report(examples / "crosbie_sema.toml")
    found = cli("check", examples / "crosbie_sema.toml", "--json", "--detail", "check").json
    assert run.status == 0 and "historical" in text and ("in part" in banner) != found["complete"]
    for each in found["checks"]:
        assert f"{each['ratio']:.3f} passes {each['name']}" in text and each["formula"] in text


def test_the_design_leads_and_the_cross_check_is_an_appendix(report, examples, tmp_path):
    small = ("--set=rack.bays.count=2", "--set=rack.levels.count=2", "--set=rack.pallets=2")
    _, text, _ = report(examples / "crosbie_fem.toml", *small, "--set=rack.pallet_load=500 kg", "--case=D4")
    titles = re.findall("<h2>(.*)</h2>", (tmp_path / "report.html").read_text(encoding="utf-8"))
    assert titles[:3] == ["1 Governing checks", "2 Design checks", "3 Design combination"]
    assert titles[-2].endswith(": Cross-check") and titles[-2].startswith("Appendix")
    assert "Load checked 500 kg per pallet, 1000 kg per level, 2000 kg per bay Capacity" in text
    assert "kNm" in text and "N·mm" not in text


def test_cross_aisle_frame_and_warnings(report, examples):
    slip = "sections.SD25.E=210"
    run, text, _ = report(
        examples / "crosbie_cross_aisle.toml", "--set", slip, "--set", "cross_aisle.level_load=1"
    )
    assert "Z pattern" in text and "pin-jointed estimate" in text
    assert run.json["warnings"] and all(
        warning in text and warning in run.err for warning in run.json["warnings"]
    )


def test_bad_input_leaves_an_earlier_report(cli, post, tmp_path):
    (out := tmp_path / "old.html").write_text("old")
    for options in (["--case", "wind"], ["--rules", "fem"], ["--modes", 0], ["--out", tmp_path / "a.pdf"]):
        assert cli("report", post, "--out", out, *options).status == 2
    assert out.read_text() == "old" and len(list(tmp_path.iterdir())) == 2


def browse(page, *options):
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update" + " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    arguments = [
        BROWSER,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={page.parent / 'profile'}",
    ]
    return subprocess.run(
        [*arguments, *options, page.as_uri()], capture_output=True, check=True, timeout=180
    ).stdout


@pytest.mark.skipif(not BROWSER, reason="no Chromium")
def test_a_browser_loads_every_picture_and_nothing_overflows(report, post, tmp_path):
    report(post, "--title", NAME)
    # The page forbids scripts, so a copy without that rule is measured.
    source = re.sub(r"<meta http-equiv.*>", "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    probe = """<script>onload = () => document.body.textContent = "FOUND" + JSON.stringify({
        pictures: [...document.images].map(image => image.naturalWidth), scripts: document.scripts.length,
        heading: document.querySelector("h1").textContent,
        beyond: [...document.querySelectorAll(".table, html")].map(box => box.scrollWidth - box.clientWidth)
    }) + "END"</script>"""
    (tmp_path / "probed.html").write_text(source + probe, encoding="utf-8")
    shown = browse(tmp_path / "probed.html", "--dump-dom", "--window-size=900,900").decode()
    found = json.loads(html.unescape(re.search("FOUND(.*)END", shown)[1]))
    assert len(found["pictures"]) == 7 and min(found["pictures"]) > 300
    assert (found["scripts"], found["heading"], max(found["beyond"])) == (1, NAME, 0)


@pytest.mark.skipif(not (BROWSER and shutil.which("pdftotext")), reason="needs Chromium and pdftotext")
def test_every_printed_page_is_a4_and_carries_the_failure(report, examples, tmp_path):
    run, *_ = report(examples / "crosbie_fem.toml", "--set", "rack.beam_load=11500")
    assert run.status == 1
    browse(tmp_path / "report.html", "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'report.pdf'}")
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "report.pdf", "-"]).decode()
    pages = re.findall(r'<page width="([\d.]+)" height="([\d.]+)">(.*?)</page>', boxes, re.DOTALL)
    assert "Checked by" in words(pages[0][2])
    for number, (width, height, page) in enumerate(pages, 1):
        assert (float(width), float(height)) == pytest.approx((595, 842), abs=1.5)
        assert "A DESIGN CHECK FAILS" in words(page) and f"Page {number} of {len(pages)}" in words(page)
        assert max(map(float, re.findall(r'xMax="([\d.]+)"', page))) < 595 - 40


@pytest.mark.skipif(not (BROWSER and shutil.which("pdftotext")), reason="needs Chromium and pdftotext")
def test_the_notice_of_a_tall_long_irregular_rack_is_one_sheet(examples, tmp_path):
    """Only the layout is tried, so the large rack borrows the checks of a small one."""
    small = racks.load(examples / "shaped_rack.toml", {"rack.bays.count": 2, "rack.pallets": 2})
    moved = [{"bays": 5 * at, "levels": at, "height": 1350 * at + 100} for at in range(1, 11)]
    large = small.vary({
        "rack.bays": np.random.default_rng(1).choice([1800, 2700, 3600], 60),
        "rack.levels": {"count": 20, "spacing": 1350},
        "rack.pallet_load": [9000] * 10 + [6000] * 10,
        "rack.overrides": [*moved, {"bays": 30, "levels": [1, 2], "remove": True}],
        "cross_aisle": None,
    })  # fmt: skip
    Notice(replace(check(small), rack=large)).write(tmp_path / "notice.html", title=NAME)
    browse(tmp_path / "notice.html", "--no-pdf-header-footer", f"--print-to-pdf={tmp_path / 'notice.pdf'}")
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "notice.pdf", "-"]).decode()
    assert boxes.count("<page ") == 1 and NAME in words(boxes) and "Signature" in words(boxes)
    # Letter is the shorter paper, and A4 the narrower.
    for axis, room in (("x", 595 - 56), ("y", 792 - 56)):
        assert np.ptp([float(at) for at in re.findall(rf'{axis}M..="([\d.]+)"', boxes)]) < room
