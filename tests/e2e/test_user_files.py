"""From files as modelling tools and spreadsheets write them, to an answer that says what was solved."""

import csv
import lzma
from pathlib import Path

import numpy as np
import pytest
from harness import ROOT, refusal, run, solve, vector

RANKS = pytest.mark.parametrize("ranks", [1, 2])
SAMPLES = ROOT / "runs/samples"


def rows_of(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def weights():
    return {row["name"]: float(row["value"]) for row in rows_of("out/solution.csv")}


def ridge(D, t, penalty):
    D = np.array(D, dtype=float)
    return np.linalg.solve(D.T @ D + len(D) * penalty * np.eye(D.shape[1]), D.T @ t)


def said(summary):
    remarks = [remark for file in summary["input"]["files"] for remark in file["remarks"]]
    return "\n".join(summary["notices"] + remarks)


@RANKS
def test_the_sense_comes_from_a_comment_unless_an_option_overrides_it(ranks):
    text = b"*SENSE:Maximize\nNAME p\nROWS\n N o\n L r\nCOLUMNS\n x o 2 r 1\nRHS\n b r 4\nENDATA\n"
    Path("p.xz").write_bytes(lzma.compress(text))
    summary = solve("lp p.xz", ranks)
    assert summary["objective"] == pytest.approx(8)
    assert "*SENSE" in summary["notices"][0]
    assert (summary["input"]["sense"], summary["input"]["files"][0]["format"]) == (
        "maximize",
        "MPS, xz",
    )
    assert solve("lp p.xz --minimize", ranks)["objective"] == pytest.approx(0)


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_programs_rows_and_variables_are_reported_by_name(ranks):
    done = run(f"solve lp {SAMPLES}/plan.lp --out out", ranks)
    assert "objective: 1110\nthe answer is in out" in done.stdout
    # Flour and oven bind: 5u + v = 30 and 4u + 2v = 50.
    u, v = np.linalg.solve([[5, 1], [4, 2]], [30, 50])
    expected = {
        "constraints": [
            ["flour", 120, -np.inf, 120, u],
            ["oven", 42, -np.inf, 42, v],
            ["staff", 57, -np.inf, 70, 0],
        ],
        "variables": [
            ["bread", 12, 0, np.inf, 0],
            ["cake", 15, 0, np.inf, 0],
            ["rolls", 0, 0, 10, 12 - 2 * u - v / 2],
        ],
    }
    for name, table in expected.items():
        found = [list(row.values()) for row in rows_of(f"out/{name}.csv")]
        assert [row[0] for row in found] == [row[0] for row in table]
        assert np.array(found)[:, 1:].astype(float) == pytest.approx(
            np.array([row[1:] for row in table]), abs=1e-6
        )


@RANKS
def test_text_booleans_and_percentages_become_named_features(ranks):
    Path("t.csv").write_text(
        'side,"new\ncar",rate,y\n,,%,EUR\nL,True,5%,1\nR,False,10%,4\nL,False,20%,2\nR,True,0%,7\n'
    )
    summary = solve("ridge t.csv --lambda 0.1 --tol 1e-10", ranks)
    D = [[1, 0, 1, 0.05], [0, 1, 0, 0.1], [1, 0, 0, 0.2], [0, 1, 1, 0]]
    names = ["side=L", "side=R", "new\ncar", "rate"]
    assert weights() == pytest.approx(dict(zip(names, ridge(D, [1, 4, 2, 7], 0.1), strict=True)))
    for fact in (
        "'side' is a category",
        "True is 1",
        "divided by 100",
        "line 3",
        "the target is 'y'",
    ):
        assert fact in said(summary)
    assert (summary["input"]["lambda"], summary["input"]["target"]) == (0.1, "y")


@RANKS
def test_text_labels_in_a_first_column_are_fitted_and_predicted(ranks):
    Path("t.csv").write_text("left,a,b\nno,-2,1\nyes,3,0\nno,-1,1\nyes,2,1\n")
    summary = solve("svm t.csv --lambda 0.01 --target left", ranks)
    assert summary["input"]["positive_label"] == "yes"
    Path("new.csv").write_text("b,note,left,a\n0,x y,yes,5\n1,z,yes,-4\n1,z,,4\n")
    assert (
        "accuracy: 0.500000 (1 of 2 rows)" in run("predict out new.csv --out p.csv", ranks).stdout
    )
    assert [row["prediction"] for row in rows_of("p.csv")] == ["yes", "no", "yes"]
    assert "'left' is a category" in said(solve("svm t.csv --lambda 0.01", ranks))


@pytest.mark.parametrize(("policy", "ranks"), [("drop", 3), ("mean", 2), ("zero", 1)])
def test_missing_values_need_a_choice(policy, ranks):
    rng = np.random.default_rng(1)
    table = rng.normal(size=(4000, 4)).round(6)
    table[rng.random(table.shape) < 0.05] = np.nan
    groups = rng.choice(["a", "b", "c"], 4000)
    groups[-1] = "A"  # which only the last rank meets
    table[-1] = 1
    lines = [
        f"{g}," + ",".join(map(str, row)).replace("nan", "")
        for g, row in zip(groups, table, strict=True)
    ]
    Path("t.csv").write_text("g,u,v,w,y\n" + "\n".join(lines))
    summary = solve(f"ridge t.csv --lambda 0.01 --tol 1e-10 --missing {policy}", ranks)
    assert "'A' and 'a' in 'g' look alike" in said(summary)

    kept = ~np.isnan(table if policy == "drop" else table[:, 3:]).any(axis=1)
    fill = np.nanmean(table[kept, :3], axis=0) if policy == "mean" else 0
    D = np.c_[
        groups[:, None] == np.array(["A", "a", "b", "c"]),
        np.where(np.isnan(table[:, :3]), fill, table[:, :3]),
    ]
    x = ridge(D[kept], table[kept, 3], 0.01)
    assert vector("out/x.mtx") == pytest.approx(x, abs=1e-8)
    run("predict out t.csv --out p.csv" + (" --missing zero" if policy == "drop" else ""), ranks)
    assert [float(row["prediction"]) for row in rows_of("p.csv")] == pytest.approx(D @ x, abs=1e-7)


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("a,b,price\n1,2,\n3,4,\n", "column 3 ('price') is empty"),
        ("a,y\n1,2\nNA,4\n", "--missing"),
        ("a,day,y\n1,2026-01-05,2\n3,2026-01-05,4\n", "--ignore"),
        ("a,doors,y\n1,two,2\n2,two,2\n3,4,4\n", "--categories"),
        ("a,y\n1,low\n2,high\n", "svm and dro"),
        ("a,who,y\n" + "".join(f"1,p{k},2\n" for k in range(30)), "seldom repeats"),
    ],
)
def test_unclear_data_is_refused_with_the_option_that_settles_it(table, advice):
    Path("t.csv").write_text(table)
    assert advice in refusal("solve ridge t.csv --lambda 1", 2)


def test_options_settle_a_tables_columns():
    Path("t.csv").write_text("# t,zip,day,a\n1,10,1 May,1\n2,20,2 May,0\n4,10,3 May,2\n")
    solve("ridge t.csv --lambda 0.5 --target t --ignore day --categories zip --tol 1e-10")
    x = ridge([[1, 0, 1], [0, 1, 0], [1, 0, 2]], [1, 2, 4], 0.5)
    assert weights() == pytest.approx(dict(zip(["zip=10", "zip=20", "a"], x, strict=True)))


def test_a_prediction_matches_columns_by_name_and_gives_r_squared():
    solve(f"lasso {SAMPLES}/houses.csv --lambda 0.1 --intercept")
    w = weights()
    houses = rows_of(SAMPLES / "new_houses.csv")
    houses[0]["district"] = "west"
    with Path("new.csv").open("w", newline="") as file:
        writer = csv.DictWriter(
            file, ["id", "price", "garden", "district", "rooms", "area"], delimiter=";"
        )
        writer.writeheader()
        writer.writerows(houses)
    done = run("predict out new.csv --out p.csv", 2)
    expected = np.array(
        [
            w["(intercept)"]
            + w.get("district=" + house["district"], 0)
            + w["garden"] * (house["garden"] == "True")
            + w["area"] * int(house["area"])
            + w["rooms"] * int(house["rooms"])
            for house in houses
        ]
    )
    found = {row["name"]: float(row["prediction"]) for row in rows_of("p.csv")}
    assert found == pytest.approx(
        dict(zip([house["id"] for house in houses], expected, strict=True))
    )
    prices = np.array([float(house["price"]) for house in houses])
    assert f"R²: {1 - np.mean((prices - expected) ** 2) / prices.var():.6f}" in done.stdout
    assert "'west'" in done.stderr
    Path("new.csv").write_text("area,district,garden\n50,east,True\n")
    assert "'rooms'" in refusal("predict out new.csv --out p.csv", 2)


def test_a_prediction_keeps_the_fits_index_base_and_labels():
    Path("train").write_text("2 0:1 2:1\n4 1:1\n2 0:2\n4 1:2\n")
    solve("dro train --lambda 0.1 --divergence kl --radius 0.1")
    Path("test").write_text("4 1:3 7:1\n2 2:1\n")
    assert "accuracy: 1.000000" in run("predict out test --out p.csv").stdout
    assert [row["prediction"] for row in rows_of("p.csv")] == ["4", "2"]


def test_a_prediction_reads_its_table_as_the_fit_did():
    Path("t.csv").write_text("id,400,500,t\n7,1,0%,2\n8,0,100%,3\n9,1,100%,5\n")
    solve("ridge t.csv --lambda 0 --header yes --row-names yes --missing mean --tol 1e-10")
    Path("new.csv").write_text("id,500,400\n1,50%,2\n2,,\n")
    run("predict out new.csv --out p.csv")
    found = {row["name"]: float(row["prediction"]) for row in rows_of("p.csv")}
    assert found == pytest.approx({"1": 5.5, "2": 10 / 3})
    Path("new.csv").write_text("400,500\n1,50\n")
    assert "percentages" in refusal("predict out new.csv")


def test_text_labels_may_lie_in_a_file_of_their_own():
    np.save("D.npy", [[1.0], [-1], [2]])
    Path("t.csv").write_text("animal\ndog\ncat\ndog\n")
    assert solve("svm D.npy --rhs t.csv --lambda 0.1", 2)["input"]["positive_label"] == "dog"
    assert "accuracy: 1.000000" in run("predict out D.npy --rhs t.csv").stdout


@RANKS
def test_payoff_pairs_are_noticed(ranks):
    Path("g.csv").write_text(',l,r\nu,"5,1","1,3"\nd,"2,2","6,0"\n')
    assert "pairs of payoffs" in solve("game g.csv", ranks)["notices"][0]


@RANKS
@pytest.mark.parametrize("sign", [1, -1])
def test_a_schur_complement_takes_either_zero_block(ranks, sign):
    K = sign * np.array([[3.0, 0, 1], [0, 1, 2], [1, 2, 0]])
    np.save("K.npy", K)
    solve(
        "kkt K.npy --rhs 1 -- -ksp_type fgmres -pc_type fieldsplit -pc_fieldsplit_type schur", ranks
    )
    assert vector("out/z.mtx") == pytest.approx(np.linalg.solve(K, np.ones(3)), abs=1e-5)
