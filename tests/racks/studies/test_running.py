import csv
import os
import signal
import socket
import subprocess
import sys
import time
import warnings

import pytest
from threadpoolctl import threadpool_info

import fem
from racks.parallel import cluster
from racks.studies import Output, Study, map_cases, sweep


def rows_in(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def study(rack_file):
    outputs = [Output("text", lambda rack: f"=é,\n{rack.entry.beam_load:g}")]
    return Study(rack_file, grid={"rack.beam_load": [9000, -1, 5]}, outputs=outputs)


def test_a_failed_case_is_a_row_with_its_reason(study, tmp_path):
    tally = sweep(study, out := tmp_path / "out.csv", workers=2)
    good, bad, doubtful = rows_in(out)
    assert (good["status"], good["text"], good["reason"]) == ("ok", "'=é, 9000", "")
    assert (bad["status"], bad["text"]) == ("failed", "")
    assert tally.first_failure == f"case 2: {bad['reason']}"
    assert "rack.beam_load: the value must not be negative" in bad["reason"]
    assert (doubtful["status"], tally.failed, tally.warned) == ("warning", 1, 1)


def test_a_file_cut_at_any_byte_resumes_to_the_same_file(study, tmp_path):
    whole_tally = sweep(study, out := tmp_path / "out.csv", workers=1)
    whole = out.read_bytes()
    ends = [at + step for at, byte in enumerate(whole) if byte == 10 for step in (0, 1, 2)]
    for cut in [0, *range(12, len(whole), 23), *ends]:
        out.write_bytes(whole[:cut])
        tally = sweep(study, out, workers=1)
        assert out.read_bytes() == whole
        assert tally.resumed == max(whole[:cut].count(b"\n") - 1, 0)
        assert (tally.failed, tally.first_failure) == (1, whole_tally.first_failure)


def test_other_files_are_left_alone(study, rack_file, tmp_path):
    sweep(study, out := tmp_path / "out.csv", workers=1)
    heading, *lines = out.read_bytes().splitlines(keepends=True)
    grid, outputs = {"rack.beam_load": [9000, -1, 5]}, [Output("text", repr)]
    for text, other, restart, message in (
        (
            heading + lines[0],
            Study(rack_file, grid=grid, changes={"rack.sway": 0}, outputs=outputs),
            False,
            "has changed",
        ),
        (heading + lines[0], Study(rack_file, grid=grid), False, "different study"),
        (heading + lines[0] + lines[2], study, False, "line 3: it has been edited"),
        (heading + lines[0] + b"my note", study, False, "edited"),
        (b"name,load\n", study, True, "not the result of a sweep"),
        (b"c", study, True, "not the result of a sweep"),
    ):
        out.write_bytes(text)
        with pytest.raises(fem.InputError, match=message):
            sweep(other, out, workers=1, restart=restart)
        assert out.read_bytes() == text
    out.write_bytes(heading + b"".join(lines))
    assert sweep(Study(rack_file, grid={"rack.sway": [0]}), out, restart=True).done == len(rows_in(out)) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="uses POSIX signals")
def test_a_killed_run_resumes_and_leaves_no_worker(cli, examples, tmp_path):
    out, study = tmp_path / "out.csv", examples / "studies" / "sample.toml"
    arguments = ["sweep", str(study), "-o", str(out), "--set", "samples=3000", "--workers", "2", "--json"]
    with subprocess.Popen([sys.executable, "-m", "rackframe", *arguments], stdout=subprocess.PIPE) as process:
        try:
            while process.poll() is None and not (out.exists() and out.stat().st_size > 500):
                time.sleep(0.002)
            process.send_signal(signal.SIGSTOP)
            assert "another run is writing it" in cli(*arguments).err
        finally:
            process.kill()
        # The workers hold the pipe open for as long as they live.
        process.communicate(timeout=60)
    assert 0 < cli(*arguments).json["resumed"] < 3000
    assert [row["case"] for row in rows_in(out)] == [str(case) for case in range(1, 3001)]


def test_a_case_that_kills_its_worker_fails_alone():
    found = list(map_cases(lambda n: os._exit(1) if n == 25 else 1 / n, range(40), workers=2))
    assert [done.value for done in found] == [None if n in (0, 25) else 1 / n for n in range(40)]
    assert "ZeroDivisionError" in found[0].reason
    assert "died" in found[25].reason


@pytest.mark.parametrize("workers", [1, 2])
def test_workers_use_one_blas_thread(workers):
    found = map_cases(
        lambda _: {pool["num_threads"] for pool in threadpool_info()}, range(2), workers=workers
    )
    assert [done.value for done in found] == [{1}, {1}]


def test_a_cluster_finishes_with_a_worker_killed_in_mid_case(rack_file, tmp_path):
    distributed, mark = pytest.importorskip("distributed"), str(tmp_path / "killed")

    def load(rack):
        if rack.entry.beam_load == 5020 and not os.path.exists(mark):
            open(mark, "w").close()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return rack.entry.beam_load

    study = Study(
        rack_file, grid={"rack.beam_load": range(5000, 5060)}, outputs=["frame", Output("load", load)]
    )
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as local:
        tally = sweep(study, tmp_path / "out.csv", scheduler=local.scheduler_address)
    rows = rows_in(tmp_path / "out.csv")
    assert os.path.exists(mark)
    assert (tally.failed, [float(row["load"]) for row in rows]) == (0, list(range(5000, 5060)))
    # The benchmark rack buckles at 38,299 N a beam.
    assert [float(row["frame"]) * float(row["load"]) for row in rows] == pytest.approx([38299] * 60, abs=1)


def test_an_unreachable_scheduler_is_an_input_error(study, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        with pytest.raises(fem.InputError, match="no Dask scheduler answers"):
            sweep(study, tmp_path / "out.csv", scheduler=f"tcp://127.0.0.1:{bound.getsockname()[1]}")
    assert not list(tmp_path.iterdir())


# The headings and first row that version 0.1.0 wrote of this study.
RELEASED = {
    "frame": "frame,reason,study\n1,ok,0,1,17.94331319020959,,s33bc3f06636\n",
    "check": "passed,greatest_ratio,worst_check,verdict,reason,study\n1,ok,0,1,false,0.6470627389900919,"
    'beam deflection,"NOT PASSED: too little could be checked, 15 checks NOT MADE",,s9e8ee41e7df\n',
}


@pytest.mark.parametrize("output", RELEASED)
def test_a_sweep_of_the_first_release_resumes_and_says_if_its_results_are_older(tmp_path, output):
    keys = {"bays": [2700], "levels": [1500], "upright": "s", "beam": "s", "connector": "j", "base": "j"}
    parts = {"sections": {"s": {"E": 210000, "A": 500, "I": 1e6}}, "joints": {"j": {"stiffness": 7e7}}}
    study = Study(
        {"units": "N-mm", **parts, "rack": keys | {"beam_load": 9000}},
        grid={"rack.sway": [0, 0.01], "rack.bays.count": {"from": 1, "to": 2}},
        changes={"joints.j.looseness": 0.001},
        outputs=[output],
    )
    out, begun = tmp_path / "rows.csv", "case,status,rack.sway,rack.bays.count," + RELEASED[output]
    out.write_text(begun)
    for resumed, restart in ((1, False), (4, False), (0, True), (4, False)):
        older = output == "check" and not restart and out.read_text().startswith(begun)
        with warnings.catch_warnings(record=True, action="always") as said:
            tally = sweep(study, out, workers=1, restart=restart)
        assert (tally.done, tally.resumed) == (4, resumed)
        assert any("earlier version" in str(each.message) for each in said) == older
