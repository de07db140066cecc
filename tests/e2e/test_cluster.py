"""A real one-node Slurm, and two hosts, each inside network namespaces of the test's own."""

import json
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness import ROOT, SADDLE, solve, vector, wait_until

PROBLEM = "bilinear --generate --size 20000 --kappa 1e6 --method dgda --tol 0"
ADDRESSES = ["10.77.0.1", "10.77.0.2"]


def call(*words):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=120, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def hosts(mount_rights, monkeypatch):
    """Two network namespaces, joined by a veth pair."""
    if shutil.which("ip") is None:
        pytest.skip("iproute2 is not installed")
    monkeypatch.delenv("OMPI_MCA_btl", raising=False)
    names = [f"saddle{os.getpid()}{side}" for side in "ab"]
    with ExitStack() as cleanup:
        for name in names:
            call("ip", "netns", "add", name)
            cleanup.callback(call, "ip", "netns", "delete", name)
        call(
            "ip",
            "-n",
            names[0],
            "link",
            "add",
            "wire",
            "type",
            "veth",
            "peer",
            "wire",
            "netns",
            names[1],
        )
        for name, address in zip(names, ADDRESSES, strict=True):
            call("ip", "-n", name, "address", "add", f"{address}/24", "dev", "wire")
            for device in ("lo", "wire"):
                call("ip", "-n", name, "link", "set", device, "up")
        yield [["nsenter", f"--net=/run/netns/{name}"] for name in names]


def test_two_hosts_solve_over_tcp(hosts):
    agent = Path("agent").resolve()
    agent.write_text(
        f'#!/bin/sh\nshift\nexec {" ".join(hosts[1])} unshare --uts sh -c "hostname second; $*"\n'
    )
    agent.chmod(0o755)
    launcher = f"mpirun --mca btl tcp,self --bind-to none --mca plm_rsh_agent {agent} --host {','.join(ADDRESSES)}"
    call(
        *hosts[0],
        *launcher.split(),
        SADDLE,
        "solve",
        *PROBLEM.split(),
        "--max-iter",
        50,
        "--out",
        "far",
    )
    solve(f"{PROBLEM} --max-iter 50", 2)
    assert Path("far/x.mtx").read_bytes() == Path("out/x.mtx").read_bytes()
    (wire,) = json.loads(call(*hosts[1], "ip", "-json", "-stats", "link", "show", "wire"))
    assert wire["stats64"]["rx"]["packets"] > 100


@pytest.fixture
def home():
    """The daemons' folder. Its path is short, since it holds their sockets."""
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        Path(name, "spool").mkdir()
        yield Path(name)


@pytest.fixture
def slurm(hosts, monkeypatch, home):
    """Runs a Slurm command against daemons that live for one test."""
    if not all(shutil.which(name) for name in ("munged", "slurmctld", "slurmd", "sbatch")):
        pytest.skip("Slurm is not installed")
    node = socket.gethostname().split(".")[0]
    settings = f"""
        ClusterName=test
        SlurmctldHost={node}(127.0.0.1)
        SlurmUser=root
        AuthInfo=socket={home}/munge,cred_expire=5
        StateSaveLocation={home}/state
        SlurmdSpoolDir={home}/spool
        SlurmctldPidFile={home}/slurmctld.pid
        SlurmdPidFile={home}/slurmd.pid
        ProctrackType=proctrack/linuxproc
        TaskPlugin=task/none
        SelectType=select/cons_tres
        SelectTypeParameters=CR_CPU
        SchedulerParameters=sched_interval=1,batch_sched_delay=0,sched_min_interval=0
        SlurmdParameters=config_overrides
        NodeName={node} NodeAddr=127.0.0.1 CPUs=2
        PartitionName=all Nodes=ALL Default=YES State=UP
    """
    (home / "slurm.conf").write_text("".join(line.strip() + "\n" for line in settings.splitlines()))
    (home / "key").write_bytes(os.urandom(128))
    (home / "key").chmod(0o600)
    monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
    monkeypatch.setenv("SADDLE", str(SADDLE))
    munged = [
        "munged",
        "--foreground",
        "--force",
        f"--socket={home}/munge",
        f"--key-file={home}/key",
    ]
    munged += [f"--pid-file={home}/munge.pid", f"--seed-file={home}/seed"]

    def client(*words):
        return call(*hosts[0], *words).strip()

    with ExitStack() as cleanup, open("daemons.log", "w") as log:
        for daemon in (munged, ["slurmctld", "-D"], ["slurmd", "-D"]):
            process = subprocess.Popen([*hosts[0], *daemon], stdout=log, stderr=log)
            cleanup.callback(process.wait)
            cleanup.callback(process.kill)
            wait_until((home / "munge").exists)
        wait_until(lambda: client("sinfo", "-h", "-o", "%T") == "idle", pause=0.2)
        cleanup.callback(client, "scancel", "--user=root")
        yield client


def test_an_interrupted_job_requeues_itself_and_ends_with_the_undisturbed_answer(slurm):
    words = f"{PROBLEM} --max-iter 15000"
    job = slurm("sbatch", "--parsable", ROOT / "runs/slurm/solve.sbatch", *words.split())
    folder, log = Path(f"saddle-{job}"), Path(f"slurm-{job}.out")
    wait_until(
        lambda: (folder / "history.csv").exists() and (folder / "history.csv").stat().st_size > 300
    )
    slurm("scancel", "--signal=USR1", job)
    wait_until(lambda: "Requeueing" in log.read_text())
    wait_until(lambda: slurm("squeue", "-h", "-o", "%T") == "PENDING", pause=0.3)
    # Slurm would hold the job back for a while, and refuses it in the second of its last end.
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now+2")
    wait_until(lambda: slurm("squeue", "-h", "-o", "%T") == "", pause=0.3)

    assert "interrupted after" in log.read_text()
    assert "resuming at iteration" in log.read_text()
    solve(words, 2)
    assert list(vector(folder / "x.mtx")) == list(vector("out/x.mtx"))


def test_copies_from_the_wrong_plugin_do_not_share_a_folder(slurm):
    words = f"{SADDLE} solve {PROBLEM} --max-iter 1e9 --time-limit 3 --out out"
    slurm(
        "sbatch",
        "--ntasks=2",
        "--output=log",
        "--wrap",
        f"srun --mpi=none env -u SLURM_STEP_ID -u SLURM_STEPID -u SLURM_NODELIST {words}",
    )
    wait_until(lambda: slurm("squeue", "-h") == "", pause=0.3)
    assert Path("log").read_text().count("another copy is using this folder") == 1


def test_the_job_s_time_limit_and_the_other_scripts(slurm):
    limited = f"{SADDLE} solve {PROBLEM} --max-iter 1e9 --slurm-margin 118 --checkpoint saved --out limited"
    slurm("sbatch", "--ntasks=2", "--time=2", "--wrap", f"srun --mpi=pmix {limited}")
    slurm("sbatch", "--array=1", ROOT / "runs/slurm/sweep.sbatch")
    jobs = {
        study: slurm("sbatch", "--parsable", ROOT / f"runs/slurm/{study}.sbatch")
        for study in ("strong", "weak")
    }
    wait_until(lambda: slurm("squeue", "-h") == "", pause=0.3)

    assert json.loads(Path("limited/summary.json").read_text())["status"] == "time_limit"
    assert json.loads(Path("sweep/lambda-1e-3/summary.json").read_text())["status"] == "converged"
    for study, job in jobs.items():
        assert Path(f"{study}-{job}/scaling.csv").read_text().count(study) == 2
