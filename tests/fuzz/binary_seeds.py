"""Writes small compressed and binary files into a folder, for the fuzzer to start from."""

import lzma
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
import zstandard

folder = Path(sys.argv[1])
matrix = np.array([[1.0, 0], [2, 3]])
(folder / "table.xz").write_bytes(lzma.compress(b"1,2\n3,4\n"))
(folder / "table.zst").write_bytes(zstandard.compress(b"1,2\n3,4\n"))
np.savez(folder / "dense.npz", M=matrix)
for storage in ("csr", "csc", "coo", "dia", "bsr"):
    sp.save_npz(
        folder / f"{storage}.npz", sp.coo_matrix(matrix).asformat(storage), storage == "csc"
    )
variables = {
    "dense": matrix.astype(np.int16),
    "sparse": sp.csc_matrix(matrix),
    "struct": {"A": matrix, "name": "text", "cell": np.array([1, "a"], dtype=object)},
}
for name, value in variables.items():
    scipy.io.savemat(folder / f"{name}.mat", {name: value})
scipy.io.savemat(folder / "packed.mat", {"M": matrix}, do_compression=True)
