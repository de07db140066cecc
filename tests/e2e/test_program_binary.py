"""LPs and QPs in the form that all ranks read."""

from pathlib import Path

import pytest
from harness import ROOT, refusal, run, solve

PROGRAM = """Maximize
 gain: 3 x + 2 größe + 7 - [ 2 x^2 + 2 x * größe + 4 größe^2 ] / 2
Subject To
 room: x + größe <= 4
 mix: x - größe >= -1
Bounds
 x <= 0.5
 größe free
General
 x
End
"""


def tables():
    return [Path("out", name).read_text() for name in ("variables.csv", "constraints.csv")]


def test_a_converted_program_has_the_same_answer_names_and_notices():
    Path("p.lp").write_text(PROGRAM)
    from_text, expected = solve("qp p.lp --checkpoint saved"), tables()
    run("convert p.lp p.saddle", 3)
    assert solve("qp p.saddle")["notices"] == from_text["notices"] != []
    assert tables() == expected
    assert solve("qp p.saddle --checkpoint saved --resume", 3)["objective"] == pytest.approx(
        8.53125
    )
    assert [line.split(",")[0] for line in tables()[0].splitlines()] == ["name", "x", "größe"]


def test_the_stored_form_still_reads():
    summary = solve(f"qp {ROOT}/tests/fixtures/program-1.saddle", 2)
    assert summary["objective"] == pytest.approx(8.53125)


def test_damage_is_refused():
    whole = (ROOT / "tests/fixtures/program-1.saddle").read_bytes()
    Path("p.saddle").write_bytes(whole[:-1])
    assert "cut off" in refusal("solve qp p.saddle", 2)
    for place in range(14, len(whole), 53):
        Path("p.saddle").write_bytes(
            whole[:place] + bytes([whole[place] ^ 16]) + whole[place + 1 :]
        )
        assert "p.saddle" in refusal("solve qp p.saddle")
    assert "a converted program" in refusal("solve game p.saddle")
