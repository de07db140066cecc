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
from harness import command, refusal, run, solve, vector, wait_until
from mesh_flow import write_mesh_flow

PROBLEM = "bilinear --generate --size 20000 --kappa 1e6 --method dgda --tol 0 --check-every 20"


def iterations_in_history():
    with open("out/history.csv") as history:
        return [int(row["iteration"]) for row in csv.DictReader(history)]


def ranks_of(pid):
    """MPICH has a proxy between its launcher and the ranks."""
    tasks = Path(f"/proc/{pid}/task").iterdir()
    children = [int(child) for task in tasks for child in (task / "children").read_text().split()]
    return [rank for child in children for rank in ranks_of(child)] or [pid]


def kill_a_rank(words, ranks, chance, wait):
    """Starts a run that saves in ./saved, and kills it after its first checkpoint and `wait`."""
    latest, started = Path("saved/checkpoint"), time.time()
    with subprocess.Popen(
        command(words, ranks), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as launcher:
        wait_until(lambda: latest.exists() and latest.stat().st_mtime > started)
        victims = ranks_of(launcher.pid)
        time.sleep(chance.uniform(0, 0.1))
        wait()
        os.kill(chance.choice(victims), signal.SIGKILL)
        assert launcher.wait(timeout=30) != 0


@pytest.mark.parametrize(
    ("layout", "ranks"), [("rows", 2), pytest.param("grid", 4, marks=pytest.mark.slow)]
)
def test_ranks_killed_at_random_moments_lose_nothing(layout, ranks):
    """A checkpoint follows every check, so about half of the kills fall inside a write."""
    chance = random.Random(7)
    problem = f"{PROBLEM} --layout {layout}"
    words = f"solve {problem} --out out --checkpoint saved --checkpoint-every 0 --resume"
    partial = Path("saved/checkpoint.partial")
    torn_writes = 0
    for kill in range(6):
        partial.unlink(missing_ok=True)
        wait = (lambda: wait_until(partial.exists, pause=0)) if kill % 2 else lambda: None
        kill_a_rank(f"{words} --max-iter 1e9", ranks, chance, wait)
        torn_writes += partial.exists()
    assert torn_writes > 0

    steps = iterations_in_history()[-1] + 40
    run(f"{words} --max-iter {steps}", ranks)
    assert iterations_in_history() == list(range(0, steps + 1, 20))
    resumed = Path("out/x.mtx").read_bytes()
    assert solve(f"{problem} --max-iter {steps}", ranks)["layout"] == layout
    assert Path("out/x.mtx").read_bytes() == resumed


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["game --generate --size 700", "lp flow.mps"])
def test_ranks_killed_during_a_distributed_finish_lose_nothing(problem):
    write_mesh_flow(Path("flow.mps"), (70, 70))
    problem += " --tol 1e-9 --layout grid --check-every 16"
    engine = "-- -saddle_factor_engine distributed"
    words = f"solve {problem} --out out --checkpoint saved --checkpoint-every 0 --resume {engine}"
    chance = random.Random(3)

    def is_in_newton_steps():
        return Path("out/newton.csv").stat().st_mtime > time.time() - 0.2

    for _ in range(3):
        kill_a_rank(words, 3, chance, lambda: wait_until(is_in_newton_steps))
    assert "resuming at iteration" in run(words, 3).stdout
    resumed = json.loads(Path("out/summary.json").read_text())
    assert resumed["gradient_evaluations"] > resumed["iterations"]
    assert resumed["objective"] == pytest.approx(solve(problem)["objective"], rel=1e-7)


def test_a_checkpoint_resumes_on_the_other_layout():
    words = f"{PROBLEM} --checkpoint saved --resume"
    for steps, layout in [(20, "grid"), (40, "rows"), (60, "grid")]:
        assert solve(f"{words} --max-iter {steps} --layout {layout}", 2)["layout"] == layout
    resumed = vector("out/x.mtx")
    solve(f"{PROBLEM} --max-iter 60")
    assert resumed == pytest.approx(vector("out/x.mtx"), abs=1e-12)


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
