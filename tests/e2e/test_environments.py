"""What other clusters have: their paths, launchers, libraries and files."""

import fcntl
import os
import re
import struct
import subprocess
from pathlib import Path

import pytest
from harness import ROOT, refusal, run, vector

SMALL = "quadratic --generate --size 20"


@pytest.mark.parametrize("folder", ["run-2026-01-02T03:04:05", "/".join(["f" * 100] * 4)])
def test_a_path_may_be_long_or_hold_colons(folder, monkeypatch):
    monkeypatch.setenv("OMPI_MCA_io", "romio321" if ":" in folder else "ompio")
    monkeypatch.setenv("OMPI_MCA_sharedfp", "lockedfile")
    words = f"solve {SMALL} --out {folder} --format petsc --checkpoint {folder} --resume"
    run(f"{words} --method eg --max-iter 3", 2, expect=3)
    run(f"{words} --method eg", 2)
    run(f"check {SMALL} --solution {folder}", 2)
    assert not list(Path(folder).glob("*lock*"))


def test_scale_gives_the_launcher_no_flag_of_open_mpi_s(monkeypatch):
    Path("mpirun").write_text('#!/bin/sh\n[ "$1" = -n ] || exit 9\nshift 2\nexec "$@"\n')
    Path("mpirun").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    # This launcher starts a single rank, as one of another MPI does several times.
    assert "separate copies" in refusal(f"scale {SMALL} --ranks 999 --out study")


def test_separate_copies_are_noticed_and_may_not_share_a_folder(monkeypatch):
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "4")
    assert "give srun --mpi=pmi" in run(f"solve {SMALL} --out own").stderr
    assert not Path("own/.lock").exists()
    with open("own/.lock", "w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        assert "another copy is using this folder" in refusal(f"solve {SMALL} --out own")
        assert "another copy" in refusal("generate lp --size 2 --out own")
    with open("p.saddle.lock", "w") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        assert "another copy" in refusal(f"convert {ROOT}/runs/samples/plan.lp p.saddle")
    assert run(f"solve {SMALL} --out own", 2).stderr == ""


def test_the_srun_plugin_is_one_that_slurm_has(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    plugin = "pmix" if "Open MPI" in run("--version").stdout else "pmi2"
    for listed, expected in [("none pmi2 pmix", f"srun --mpi={plugin}"), ("none", "srun")]:
        Path("srun").write_text(f"#!/bin/sh\necho {listed} >&2\n")
        Path("srun").chmod(0o755)
        assert run("--srun").stdout.strip() == expected


def test_a_petsc_matrix_may_leave_its_nonzeros_uncounted():
    header = struct.pack(">4i", 1211216, 2, 2, 2**31 - 1)
    Path("K.petsc").write_bytes(header + struct.pack(">5i3d", 2, 1, 0, 1, 0, 2, 1, 1))
    run("solve kkt K.petsc --rhs 1 --out out", 2)
    assert vector("out/z.mtx") == pytest.approx([1, -1])
    Path("K.petsc").write_bytes(Path("K.petsc").read_bytes()[:-4])
    assert "cut off" in refusal("solve kkt K.petsc --rhs 1")


def test_no_source_counts_on_fmt_core_for_format():
    sources = [path for part in ("src", "runs", "tests") for path in (ROOT / part).rglob("*.?pp")]
    assert len(sources) > 100
    assert not [path for path in sources if re.search("fmt/core.h", path.read_text())]


@pytest.mark.slow
def test_libtorch_2_is_loaded_only_on_request():
    Path("TorchConfig.cmake").write_text(
        'message("loaded")\nset(TORCH_CXX_FLAGS "-D_GLIBCXX_USE_CXX11_ABI=0")'
    )
    Path("TorchConfigVersion.cmake").write_text(
        "set(PACKAGE_VERSION 2.5.0)\nset(PACKAGE_VERSION_COMPATIBLE ON)"
    )
    words = ["cmake", "-S", ROOT, "-B", "b", f"-DTorch_ROOT={Path.cwd()}"]
    words.append("-DSADDLE_BUILD_TESTS=OFF")
    assert b"loaded" not in subprocess.run(words, capture_output=True, check=True).stderr
    words += ["-DSADDLE_TORCH=ON", f"-DTorch_DIR={Path.cwd()}"]
    assert b"old C++ ABI" in subprocess.run(words, capture_output=True, check=False).stderr


def test_a_mistyped_engine_is_refused_before_the_first_step():
    words = "solve lp --generate --size 3 --max-iter 1 -- -saddle_factor_engine mumps"
    assert "own or distributed" in refusal(words)


def test_a_grid_that_goes_unused_gets_a_notice():
    words = "solve ridge --generate --size 50 --method gda --tol 0 --max-iter 2 --layout grid"
    assert "stays on rows" in run(f"{words} --batch 5", 2).stderr
    assert "stays on rows" not in run(words, 2).stderr
