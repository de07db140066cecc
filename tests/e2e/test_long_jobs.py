import csv
import json
import os
import random
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from harness import command, refusal, run, solve, wait_until

PROBLEM = "bilinear --generate --size 20000 --kappa 1e6 --method dgda --tol 0 --check-every 20"


def iterations_in_history():
    with open("out/history.csv") as history:
        return [int(row["iteration"]) for row in csv.DictReader(history)]


def ranks_of(launcher):
    tasks = Path(f"/proc/{launcher.pid}/task").iterdir()
    return [int(pid) for task in tasks for pid in (task / "children").read_text().split()]


def test_ranks_killed_at_random_moments_lose_nothing():
    """A checkpoint follows every check, so about half of the kills fall inside a write."""
    chance = random.Random(7)
    words = f"solve {PROBLEM} --out out --checkpoint saved --checkpoint-every 0 --resume"
    latest, partial = Path("saved/checkpoint"), Path("saved/checkpoint.partial")
    torn_writes = 0
    for kill in range(6):
        partial.unlink(missing_ok=True)
        started = time.time()
        with subprocess.Popen(
            command(f"{words} --max-iter 1e9", 2),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ) as launcher:
            wait_until(lambda since=started: latest.exists() and latest.stat().st_mtime > since)
            victims = ranks_of(launcher)
            time.sleep(chance.uniform(0, 0.1))
            if kill % 2:
                wait_until(partial.exists, pause=0)
            os.kill(chance.choice(victims), signal.SIGKILL)
            assert launcher.wait(timeout=30) != 0
        torn_writes += partial.exists()
    assert torn_writes > 0

    steps = iterations_in_history()[-1] + 40
    run(f"{words} --max-iter {steps}", 2)
    assert iterations_in_history() == list(range(0, steps + 1, 20))
    resumed = Path("out/x.mtx").read_bytes()
    solve(f"{PROBLEM} --max-iter {steps}", 2)
    assert Path("out/x.mtx").read_bytes() == resumed


def test_a_full_disk_keeps_the_last_checkpoint_and_results(mount_rights):
    Path("disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=3m", "tmpfs", "disk"], check=True)
    try:
        words = f"solve {PROBLEM} --checkpoint disk --resume --out disk --json"
        run(f"{words} --max-iter 20", 2)
        before = {
            name: Path("disk", name).read_bytes()
            for name in ("x.mtx", "summary.json", "checkpoint")
        }
        Path("disk/ballast").write_bytes(bytes(shutil.disk_usage("disk").free - 100_000))
        assert "is the disk full?" in run(f"{words} --max-iter 40", 2, expect=1).stderr
        assert all(Path("disk", name).read_bytes() == kept for name, kept in before.items())
        Path("disk/ballast").unlink()
        assert (
            json.loads(
                run(f"solve {PROBLEM} --checkpoint disk --resume --json --max-iter 40").stdout
            )["iterations"]
            == 40
        )
    finally:
        subprocess.run(["umount", "disk"], check=True)


def test_the_job_s_end_stops_the_run_with_a_checkpoint(monkeypatch):
    monkeypatch.setenv("SLURM_JOB_END_TIME", str(int(time.time()) + 62))
    summary = solve(f"{PROBLEM} --max-iter 1e9 --checkpoint saved --slurm-margin 60", 2, expect=3)
    assert summary["status"] == "time_limit"
    assert Path("saved/checkpoint").exists()


def test_a_problem_too_large_for_the_build_names_the_remedy():
    Path("huge.mtx").write_text(
        "%%MatrixMarket matrix coordinate real general\n30000000000 2 1\n1 1 1\n"
    )
    is_narrow = "32-bit" in run("--version").stdout
    assert ("--with-64-bit-indices" if is_narrow else "use more nodes") in refusal(
        "solve bilinear --B huge.mtx", 2
    )


@pytest.mark.parametrize("study", ["--size 8000 --ranks 1,2", "--size 3000 --ranks 3,9 --weak"])
def test_scale_tabulates_a_banded_step(study):
    table = run(f"scale bilinear --generate {study} --max-iter 20 --out study").stdout
    with open("study/scaling.csv") as file:
        first, last = csv.DictReader(file)
    assert float(first["speedup"]) == 1
    assert float(last["collectives_per_step"]) == 0
    assert Path("study/scaling.svg").read_text().count("<rect") == 3
    if "--weak" in study:
        for column, value in {"messages_per_step": 4, "bytes_per_step": 96}.items():
            assert float(first[column]) == float(last[column]) == value
        assert ("unfit for timing" in table) == (len(os.sched_getaffinity(0)) < 9)
