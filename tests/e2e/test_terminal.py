"""What a run shows while it works, and when its time runs out."""

import contextlib
import json
import os
import pty
import subprocess
from pathlib import Path

import pytest
from harness import command, require, run, solve


def read_until(stream, wanted):
    seen = b""
    while wanted not in seen:
        piece = os.read(stream, 4096)
        assert piece, seen
        seen += piece
    return seen


@contextlib.contextmanager
def started(words, ranks, output):
    with subprocess.Popen(
        command(words, ranks), stdin=subprocess.DEVNULL, stdout=output
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_terminal_gets_a_live_bar(ranks, monkeypatch):
    if ranks > 1:
        require("Open MPI")  # MPICH's launcher gives its ranks a pipe
    monkeypatch.setenv("TERM", "xterm")
    ours, theirs = pty.openpty()
    words = "solve bilinear --generate --size 1e4 --method eg --tol 0 --max-iter 1e6"
    with started(words, ranks, theirs):
        os.close(theirs)
        assert b"\r\x1b[K" in read_until(ours, b" left")
    os.close(ours)


def test_a_log_gets_plain_lines_while_a_file_is_slow_to_come():
    os.mkfifo("slow")
    with started("solve game slow", 2, subprocess.PIPE) as process:
        seen = read_until(process.stdout.fileno(), b"reading slow")
        Path("slow").write_text("5 1\n1 5\n")
        seen += process.stdout.read()
    assert b"\x1b" not in seen
    assert seen.endswith(b"objective: 3\nthe answer was not kept; --out DIR writes it\n")


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_time_limit_ends_the_reading_of_an_endless_file(ranks):
    solve("game --generate --size 3")
    os.mkfifo("endless")
    with subprocess.Popen("exec yes '* a comment' > endless", shell=True):
        summary = solve("lp endless --time-limit 0.1", ranks, expect=3)
    assert summary["status"] == "time_limit"
    assert [path.name for path in Path("out").iterdir()] == ["summary.json"]


def test_newton_steps_are_shown_kept_and_cleared_away():
    done = run("solve lp --generate --size 30 --tol 1e-9 --out out", 2)
    assert "Newton 1" in done.stdout
    last = Path("out/newton.csv").read_text().splitlines()[-1].split(",")
    summary = json.loads(Path("out/summary.json").read_text())
    assert int(last[0]) == summary["iterations"] < int(last[1])
    solve("bilinear --generate --size 5")
    assert not Path("out/newton.csv").exists()
