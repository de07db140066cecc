"""Compressed files, and those of NumPy, SciPy, MATLAB and HiGHS, as their own writers make them."""

import bz2
import gzip
import lzma
import zipfile
from pathlib import Path

import highspy
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import zstandard
from harness import refusal, run, solve, vector
from test_files import dense, dump, matches_highs

MATRIX = np.array(
    [[1.5, 0, 0, 2, 0, 0], [0, 0, 0, 0, 0, 0], [-3, 4, 0, 0, 0, 5], [0, 0, 6, 0, 7, 0]]
)
PACKERS = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress, "zst": zstandard.compress}


def write_binary_files():
    for storage in ("csr", "csc", "coo", "dia"):
        sp.save_npz(f"{storage}.npz", sp.coo_matrix(MATRIX).asformat(storage), storage != "csc")
    sp.save_npz("bsr.npz", sp.bsr_matrix(MATRIX, blocksize=(2, 3)))
    np.savez("dense.npz", note="text", M=np.asfortranarray(MATRIX), r=np.ones(4))
    scipy.io.savemat("dense.mat", {"note": "text", "M": MATRIX.astype(np.float32), "n": 4})
    scipy.io.savemat(
        "sparse.mat",
        {"Problem": {"A": sp.csc_matrix(MATRIX), "b": np.ones(4)}},
        do_compression=True,
    )
    return sorted([*Path().glob("*.npz"), *Path().glob("*.mat")])


def test_every_storage_holds_the_same_matrix():
    read = dump(write_binary_files())
    assert len(read) == 8
    for path, ours in read.items():
        assert np.array_equal(dense(ours), MATRIX), path


@pytest.mark.parametrize("name", ["csc.npz", "coo.npz", "dia.npz", "bsr.npz", "sparse.mat"])
def test_ranks_share_a_binary_file(name):
    write_binary_files()
    run(f"convert {name} back.npy", 3)
    assert np.array_equal(np.load("back.npy"), MATRIX)


def test_a_name_picks_one_array_of_several():
    K = np.array([[2.0, 1], [1, -1]])
    scipy.io.savemat("system.mat", {"K": K, "r": [3.0, 0], "other": 2 * K})
    assert "'K' (2 x 2)" in refusal("solve kkt system.mat --rhs system.mat")
    summary = solve("kkt system.mat:K --rhs system.mat", 2)
    assert vector("out/z.mtx") == pytest.approx([1, 1])
    assert summary["input"]["files"][1]["remarks"] == ["the variable 'r'"]


def test_compressed_files_may_be_joined_and_padded():
    for ending, pack in PACKERS.items():
        padding = b"" if ending == "bz2" else bytes(700)
        Path(f"table.{ending}").write_bytes(pack(b"1,2\n3") + pack(b",4\n") + padding)
    read = dump(Path().glob("table.*"))
    assert [dense(ours).tolist() for ours in read.values()] == [[[1, 2], [3, 4]]] * 4


def test_no_cut_off_or_altered_file_gives_another_matrix():
    text = "".join(",".join(map(str, row)) + "\n" for row in MATRIX).encode()
    whole = [pack(text) for pack in PACKERS.values()]
    whole += [path.read_bytes() for path in write_binary_files() if path.name != "dense.mat"]
    checked = [content for content in whole if not content.startswith(b"\x28\xb5")]
    broken = [content[:size] for content in whole for size in range(14, len(content), 23)]
    broken += [
        content[:at] + bytes([content[at] ^ 4]) + content[at + 1 :]
        for content in checked
        for at in range(10, len(content), 17)
    ]
    for number, content in enumerate(broken):
        Path(f"broken{number}").write_bytes(content)
    read = dump(Path().glob("broken*"))
    assert all("refused" in ours or np.array_equal(dense(ours), MATRIX) for ours in read.values())


def test_a_workbook_is_refused_by_name():
    with zipfile.ZipFile("book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "")
    assert "save the sheet as CSV" in refusal("solve game book.xlsx", 2)


def test_lp_files_that_highs_writes_read_as_highs_reads_them():
    rng = np.random.default_rng(5)
    for number in range(10):
        highs = highspy.Highs()
        highs.silent()
        x = [
            highs.addVariable(rng.choice([-np.inf, 0, -2.5]), rng.choice([np.inf, 0, 7e3]))
            for _ in range(40)
        ]
        for _ in range(6):
            row = highs.qsum(rng.normal() * x[j] for j in rng.permutation(40)[:30])
            highs.addConstr([row <= rng.normal(), row >= -1e-7, row == 3][rng.integers(3)])
        highs.changeColsCost(40, np.arange(40), rng.normal(size=40))
        highs.changeObjectiveOffset(number - 3)
        Q = sp.csc_matrix(np.tril(rng.normal(size=(40, 40)).round(0) + 9 * np.eye(40)))
        if number % 2:
            highs.passHessian(
                40, Q.nnz, highspy.HessianFormat.kTriangular.value, Q.indptr, Q.indices, Q.data
            )
        elif number % 4:
            highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highs.writeModel(f"{number}.lp")
    read = dump(Path().glob("*.lp"))
    assert [matches_highs(path, ours) for path, ours in read.items()] == [True] * 10
