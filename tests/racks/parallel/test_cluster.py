import logging
import subprocess
import sys
import time
from contextlib import closing

import pytest

import fem
from racks.parallel.cluster import Cluster

distributed = pytest.importorskip("distributed")

SCHEDULER = """
import time
from distributed import LocalCluster
local = LocalCluster(1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address="127.0.0.1:0")
print(local.scheduler_address, flush=True)
time.sleep(60)
"""


def test_a_lost_scheduler_is_one_error_and_no_traceback(caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], stdout=subprocess.PIPE, text=True) as scheduler:
        try:
            with closing(Cluster(time.sleep, scheduler.stdout.readline().strip())) as pool:
                wait = pool.submit(30)
                scheduler.kill()
                with pytest.raises(fem.InputError, match="was lost; run again to resume"):
                    wait()
        finally:
            scheduler.kill()
    assert [record.name for record in caplog.records if record.levelno >= logging.WARNING] == []
