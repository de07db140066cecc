"""Other projects' reader tests, beside what SciPy and HiGHS make of them; and the readers' limits."""

import gzip
import json
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from harness import BUILD, command, matrix, solve, vector
from judge import read_program

# Files that we refuse although the folder calls them valid, and the reason that we must give.
REFUSED = {
    name: reason
    for reason, names in {
        "special ordered sets": "conic.mps spec_sections.mps",
        "semi-continuous": "semi-continuous.mps",
        "without ENDATA": "good-mip-mps-no-bounds.mps good-mps-rhs-cost.mps",
        "two entries": "good-mps-free-ranges.mps duplicate_coefficient.mps stacked_data.mps",
        "a second set": "lp_model_with_var_bounds.mps rim_bnd.qps",
        "QUADOBJ": "2821-duplicate.mps 2821-summation.mps qjh_quadobj_qmatrix.mps",
        "ROWS has no row": "warnings.mps",
        "comes back": "rim_obj.qps",
        "zeros on its diagonal": "matrix_coordinate_real_skew-symmetric.mtx",
    }.items()
    for name in names.split()
}

# Files on which the other reader fails, or departs from the format. docs/files.md says what we do.
NO_REFERENCE = {
    *(
        "good-mps-fixed-two-objectives-objname.mps",
        "good-mps-fixed-two-objectives-objname-next-line.mps",
    ),
    *(
        "good-mps-1-comments.mps",
        "comment.mps",
        "silly-names.mps",
        "milp.mps",
        "windows_newlines.mtx",
    ),
    *("vector_array.mtx", "vector_coordinate.mtx", "vector_coordinate_dupes.mtx"),
}


def dump(paths):
    done = subprocess.run([BUILD / "tests/dump_files", *paths], capture_output=True, check=True)
    return {Path(path): content for path, content in json.loads(done.stdout).items()}


def dense(content):
    rows, columns, values = np.array(content["entries"]).reshape(-1, 3).T
    return sp.coo_matrix(
        (values, (rows.astype(int), columns.astype(int))), content["shape"]
    ).toarray()


def matches_highs(path, ours):
    theirs = read_program(path)
    vectors = ("c", "lower", "upper", "row_lower", "row_upper", "constant", "sense")
    pairs = [
        (np.clip(ours[name], -1e20, 1e20), np.clip(getattr(theirs, name), -1e20, 1e20))
        for name in vectors
    ]
    pairs += [(dense(ours[name]), getattr(theirs, name).toarray()) for name in "AQ"]
    return all(a.shape == b.shape and np.allclose(a, b, rtol=1e-15, atol=1e-12) for a, b in pairs)


def test_valid_files_read_as_the_other_readers_do_or_are_refused_with_the_reason(data):
    paths = [*data.glob("formats/mtx/*"), *data.glob("formats/mps/*/*")]
    wrong = []
    for path, ours in dump(paths).items():
        reason = REFUSED.get(path.name, "complex" if b"complex" in path.read_bytes()[:60] else None)
        if reason or "refused" in ours:
            is_right = reason and reason in ours.get("refused", "")
        elif path.name in NO_REFERENCE:
            is_right = True
        else:
            try:
                is_right = (
                    matches_highs(path, ours)
                    if "A" in ours
                    else np.array_equal(dense(ours), matrix(path).toarray())
                )
            except (ValueError, RuntimeError) as error:
                is_right, ours = False, {"refused": f"by the other reader: {error}"}
        if not is_right:
            wrong.append(f"{path.name}: {ours.get('refused', 'another reading')}")
    assert len(paths) > 100
    assert not wrong, "\n".join(wrong)


def test_invalid_files_are_refused(data):
    paths = [*data.glob("formats/mtx_invalid/*"), *data.glob("formats/mps_invalid/*/*")]
    accepted = {path.name for path, ours in dump(paths).items() if "refused" not in ours}
    # A needless value after PL does no harm, and a column may first appear in BOUNDS.
    assert accepted == {"bounds_invalid_type2.mps", "bounds_missing_column2.mps"}


def test_petsc_files_of_either_width_and_precision(data):
    read = {path.name: ours for path, ours in dump(data.glob("formats/petsc/*")).items()}
    assert "complex" in read["nh-complex-int32-float64"]["refused"]
    for kind in ("ns", "spd"):
        assert read[f"{kind}-real-int64-float64"] == read[f"{kind}-real-int32-float64"]
    assert dense(read["ns-real-int32-float32"]) == pytest.approx(
        dense(read["ns-real-int32-float64"]), rel=1e-6
    )
    assert read["tiny_system"] == read["tiny_system_with_x0"]


def test_npy_files_of_every_order_and_type():
    expected = np.array([[1, 0, 3], [0, 5, 100]])
    for number, kind in enumerate(["<f8", ">f8", "<f4", "<i8", ">i4", "<i2", "u1"]):
        np.save(f"{number}.npy", np.array(expected, dtype=kind, order="CF"[number % 2]))
    np.save("complex.npy", expected * 1j)
    read = dump(Path().glob("*.npy"))
    assert "complex" in read.pop(Path("complex.npy"))["refused"]
    assert [dense(ours).tolist() for ours in read.values()] == [expected.tolist()] * 7


def test_a_locale_and_an_awkward_path_change_nothing(monkeypatch):
    monkeypatch.setenv("LC_ALL", "de_DE.UTF-8")
    Path("mes données.txt").write_bytes(gzip.compress(b"0.5 0\r0 0.25"))
    solve("bilinear --B 'mes données.txt' --a 1.5", 2)
    assert vector("out/y.mtx") == pytest.approx([-3, -6])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            b"%%MatrixMarket matrix coordinate real general\n900000000 900000000 1\n1 1 1\n",
            "of memory",
        ),
        (gzip.compress(b"%%MatrixMarket matrix array real general\n40000 40000\n1\n"), "of memory"),
        (gzip.compress(b"1" * 2**24, 1) * 400, "a line is longer than the limit"),
    ],
    ids=["sizes", "entries", "line"],
)
def test_files_that_claim_too_much_are_refused_under_a_memory_cap(content, cause):
    Path("big").write_bytes(content)
    done = subprocess.run(
        command("solve game big"),
        capture_output=True,
        text=True,
        timeout=30,
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
    )
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
