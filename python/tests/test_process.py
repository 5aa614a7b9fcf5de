"""The child process does not show."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import kerf


def test_a_warning_names_the_caller():
    with pytest.warns(kerf.KerfWarning, match="^pinned: ids that are not in the graph") as caught:
        kerf.partition([(0, 1), (1, 2), (2, 3)], 2, pinned={9: 0})
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"), pytest.raises(kerf.KerfWarning):
        kerf.partition([(0, 1), (1, 2), (2, 3)], 2, pinned={9: 0})


def test_progress_is_shown_only_if_asked_for(edges, capfd):
    kerf.partition(edges, 2)
    assert capfd.readouterr() == ("", "")
    kerf.partition(edges, 2, quiet=False)
    assert "reading the graph" in capfd.readouterr().err
    with pytest.raises(ValueError, match="^-k"):
        kerf.partition(edges, 1000, quiet=False)


def parts_of(edges, seed):
    return kerf.partition(edges, 7, seed=seed).parts.tolist()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forks(edges):
    calls = [(edges, seed) for seed in range(4)]
    want = [parts_of(*call) for call in calls]
    assert want[0] != want[1]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(parts_of, *zip(*calls, strict=True))) == want
    with multiprocessing.get_context("fork").Pool(2) as processes:
        assert processes.starmap(parts_of, calls) == want


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["to Python alone", "as a terminal does"])
def test_ctrl_c_ends_the_child_and_leaves_no_files(temporary, send):
    os.mkfifo("never-written")
    script = """
import kerf, signal
signal.signal(signal.SIGINT, signal.default_int_handler)
kerf.partition("never-written", 2)
"""
    environment = os.environ | {"TMPDIR": str(temporary)}
    python = subprocess.Popen(
        [sys.executable, "-c", script], env=environment, start_new_session=True, stderr=subprocess.PIPE, text=True
    )
    while not list(temporary.glob("*/kerf-input-*")):  # the child's own copy of the pipe
        assert python.poll() is None
        time.sleep(0.01)
    send(python.pid, signal.SIGINT)
    assert python.communicate(timeout=60)[1].endswith("KeyboardInterrupt\n")
    assert list(temporary.iterdir()) == []
    with pytest.raises(ProcessLookupError):
        os.killpg(python.pid, 0)
