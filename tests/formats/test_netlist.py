"""Which value of a netlist a name means, what that value is, and the text of the copy."""

import re
from pathlib import Path

import numpy as np
import pytest

from lejagrid.formats.spice.cards import split_cards
from lejagrid.study.netlist import match_inputs

from netlists import random_netlist

SPREAD = {"tolerance": "1%"}
DIVIDER = ".subckt div a b r=1k\nR1 a m {r}\nR2 m b 2k\n.ends div\n"


def matched(text, *names, entry=SPREAD):
    Path("n.cir").write_text(f"R9 the title 1k\n{text}\n.end\n")
    return match_inputs(Path("n.cir"), Path.cwd(), dict.fromkeys(names, entry), ())


def copy_of(found, values, seed=None):
    Path("run").mkdir(exist_ok=True)
    found.netlist.write(Path("run"), values, seed)
    return Path("run/n.cir").read_text()


@pytest.mark.parametrize(
    ("text", "name", "nominal", "copy"),
    [
        ("r1 a b 4.7kOhm", "R1", 4700, "r1 a b 7.0"),
        ("R1 1 2 3M tc1=2", "r1", 3e-3, "R1 1 2 7.0 tc1=2"),
        ("R1 a b 1MEG ; was 2k", "R1", 1e6, "R1 a b 7.0 ; was 2k"),
        ("R1 a b 2mil $ 3k", "R1", 50.8e-6, "R1 a b 7.0 $ 3k"),
        ("  R1 a\n* 5k\n\n+ b // 6k\n + 1k", "R1", 1e3, "  R1 a\n* 5k\n\n+ b // 6k\n + 7.0"),
        ("R1 a b \\\\\n 1k", "R1", 1e3, "R1 a b \\\\\n 7.0"),
        ("R1 (a,b) model 1k", "R1", 1e3, "R1 (a,b) model 7.0"),
        ("R1 a b R = 1k m=2", "R1", 1e3, "R1 a b R = 7.0 m=2"),
        ("C1 a b 1F ic=3", "C1", 1e-15, "C1 a b 7.0 ic=3"),
        ("L1 a b 10µH", "L1", 1e-5, "L1 a b 7.0"),
        ("V1 a 0 -5V AC 1", "V1", -5, "V1 a 0 7.0 AC 1"),
        ("V1 a 0 AC 1 0 DC 2", "V1", 2, "V1 a 0 AC 1 0 DC 7.0"),
        ("I1 a 0 dc=1mA", "I1", 1e-3, "I1 a 0 dc=7.0"),
        (".PARAM a=1 B = 2k c={a + b}", "b", 2e3, ".PARAM a=1 B = 7.0 c={a + b}"),
        (".param a=2\n.param b='a * (a + 1)' c=1", "b", 6, ".param a=2\n.param b=7.0 c=1"),
        (".param a=1\n.param a=2", "a", 2, ".param a=7.0\n.param a=7.0"),
        (".param r=9\nR1 a b {-sqrt(r)**2 + 1k}", "R1", 991, ".param r=9\nR1 a b 7.0"),
        (".param R1=1k\nR1 a b {R1}", "R1", 1e3, ".param R1=1k\nR1 a b 7.0"),
        (".param v1=3\nV1 a 0 2", "param:v1", 3, ".param v1=7.0\nV1 a 0 2"),
        (
            "R1 a b 1\n.control\nrun\nR1 a b 2\n.endc",
            "R1",
            1,
            "R1 a b 7.0\n.control\nrun\nR1 a b 2",
        ),
    ],
)
def test_only_the_value_changes(text, name, nominal, copy):
    found = matched(text, name)
    (own,) = found.entries
    assert found.nominals == {own: pytest.approx(nominal, rel=1e-15)}
    assert copy_of(found, {own: 7.0}).startswith(f"R9 the title 1k\n{copy}\n")


@pytest.mark.parametrize(
    ("text", "names", "words"),
    [
        ("R1 a b 1k", ["R9"], "n.cir has no such element or .param"),
        ("Rload a b 1k", ["Rlaod"], "did you mean 'Rload'"),
        ("M1 d g s b n", ["M1"], "line 2: only R, C, L, V and I"),
        (".param celsius=27\nC1 a b 1n", ["C*"], r"C1.*line 3.*celsius.*line 2.*element:C\*"),
        (".param R1=1\nR1 a b {R1}\nR2 a b {r1}", ["R1"], "write element:R1 or param:R1"),
        ("R1 a b 1k\nr1 a b 2k", ["R1"], "line 3.*also defined at n.cir, line 2"),
        (".if (1)\n.param a=1\n.else\n.param a=2\n.endif", ["a"], "also defined"),
        ("R1 a b 1k", ["R*", "*1"], r"also matched by R\*"),
        ("R1 a b 1k", ["R1", "r1"], "also matched by R1"),
        (DIVIDER + "X1 a b div\nX2 a b div", ["R2"], r"X1.R2 \(.*line 4\) or X2.R2"),
        (DIVIDER + "X1 a b div", ["R*"], r"write X\*.R\*"),
        (DIVIDER + DIVIDER + "X1 a b div", ["X1.R2"], "defined or called twice"),
        (DIVIDER + "X1 a b div", ["X1.R1", "X1.r"], "follows X1.r, which is an input too"),
        (".param a=1 b={a}\nR1 a b {2*b}", ["R1", "a"], "line 3.*follows a"),
        ("R1 a b {agauss(1k, 1, 3)}", ["R1"], r"uses agauss\(\)"),
        ("R1 a b r={1k * v(a)}", ["R1"], r"uses v\(\)"),
        ("R1 a b {temper}", ["R1"], "temper, which is not a .param"),
        (".param a={b} b={a}", ["a"], "defined by itself"),
        ("R1 a b model l=1u w=2u", ["R1"], "no single value"),
        ("R1 a b 1k r=2k", ["R1"], "no single value"),
        ("V1 a 0 AC 1", ["V1"], "no single DC value"),
        ("V1 a 0 DC 1 SIN(1 1 1k)\n.tran 1u 1m", ["V1"], "waveform replaces"),
        ("V1 a 0 1\n.dc V1 0 1 0.1", ["V1"], "changed at n.cir, line 3"),
        ("R1 a b 1\n.control\nalter @r1[resistance] = 2\n.endc", ["R1"], "changed at.*line 4"),
        (".param a=1\nR1 a b {a}\n.control\nalterparam a=2\n.endc", ["R1"], "a, which it follows"),
        (DIVIDER + "X1 a b div\n.control\nalterparam div r=2\n.endc", ["X1.R2"], "its subcircuit"),
        (".param a=1\n.step param a 1 2 1", ["a"], "changed at n.cir, line 3"),
        (".subckt s a\nR1 a 0 1", ["R1"], "line 2: this .subckt has no .ends"),
        (".subckt s a\nX1 a s\n.ends\nX1 a s", ["R1"], "limit of 32 levels"),
        (".include lost.inc", ["R1"], "n.cir, line 2: cannot find the file 'lost.inc'"),
        (".include n.cir", ["R1"], "line 2: n.cir includes itself"),
        (".lib n.cir ss", ["R1"], "line 2: n.cir has no section 'ss'"),
    ],
)
def test_what_is_missing_ambiguous_or_unsafe_is_refused(text, names, words):
    with pytest.raises(ValueError, match=words):
        matched(text, *names)


@pytest.mark.parametrize(
    "text",
    [
        "I1 a b 1A",
        "I1 a b 4k7",
        "I1 a b {1mil}",
        "I1 a b {2*-3+10}",
        "I1 a b {2**3**2}",
        ".param I1 = 2 * 3",
    ],
)
def test_a_value_that_simulators_read_differently_needs_its_nominal(text):
    with pytest.raises(ValueError, match=r"line 2: .*give its nominal"):
        matched(text, "I1")
    found = matched(text, "I1", entry=SPREAD | {"nominal": "1"})
    assert copy_of(found, {"I1": 7.0}).splitlines()[1].endswith(" 7.0")


def test_a_name_outranks_a_wildcard_and_a_spread_gets_its_centre():
    Path("n.cir").write_text("t\nR1 a b 1k\nR2 a b 2k\nR3 a b 3k\nR4 a b 4k\n")
    normal = {"distribution": "normal", "std": "2%"}
    found = match_inputs(Path("n.cir"), Path.cwd(), {"r3": normal, "R*": SPREAD, "R4": "5"}, ())
    assert found.entries == {
        "r3": normal | {"mean": "3000"},
        "R1": SPREAD | {"nominal": "1000"},
        "R2": SPREAD | {"nominal": "2000"},
        "R4": "5",
    }


def test_a_parameter_that_nothing_uses_gets_a_warning():
    found = matched(".param a=1 b=2 c=3\nR1 c 0 {2*B}\n.model m d(is=a)", "a", "b", "c")
    assert [text.split()[5] for text in found.netlist.cautions] == ["c,"]


def test_a_placeholder_is_not_taken_for_a_parameter_in_a_subcircuit():
    assert matched(DIVIDER + "X1 a b div", "r").nominals == {"r": 1e3}
    assert not match_inputs(Path("n.cir"), Path.cwd(), {"r": "5"}, ["r"]).netlist.targets


def test_an_include_in_place_of_the_title_counts():
    Path("m.inc").write_text("R1 a b 1k")
    Path("n.cir").write_text(".include m.inc\n")
    assert match_inputs(Path("n.cir"), Path.cwd(), {"R1": SPREAD}, ()).nominals == {"R1": 1e3}


def test_only_the_named_section_of_a_library_counts():
    Path("lib dir").mkdir()
    Path("lib dir/m.lib").write_text(
        ".lib ss\n.param k=1\n.endl\n.LIB TT\n.param k=2\n.lib m.lib common\n.endl TT\n"
        ".lib common\n.inc 'deep.inc' ; a remark\n.endl\n"
    )
    Path("lib dir/deep.inc").write_text("R1 a b {k}\n.end")
    found = matched('.lib "lib dir/m.lib" tt', "R1")
    assert found.nominals == {"R1": 2}
    assert [path.name for path in found.netlist.included] == ["m.lib", "deep.inc"]
    assert copy_of(found, {"R1": 7.0}).splitlines()[1:] == [".param k=2", "R1 a b 7.0", ".end"]


def test_the_source_path_and_variables_lead_to_a_library(monkeypatch):
    Path("kit").mkdir()
    Path("kit/m.inc").write_text(".param k=2")
    monkeypatch.setenv("KIT", str(Path("kit").resolve()))
    assert matched(".include $KIT/m.inc", "k").nominals == {"k": 2}
    Path(".spiceinit").write_text("setcs sourcepath = ( $sourcepath $KIT )\n")
    assert matched(".include m.inc", "k").nominals == {"k": 2}


@pytest.mark.parametrize(
    ("levels", "times", "words"), [(40, 1, "32 levels"), (30, 2, "10,000 includes")]
)
def test_includes_past_a_limit_are_refused(levels, times, words):
    for k in range(levels):
        Path(f"{k}.inc").write_text(f".include {k + 1}.inc\n" * times)
    Path(f"{levels}.inc").write_text("* nothing\n")
    with pytest.raises(ValueError, match=rf"\d+.inc, line \d: .*limit of {words}"):
        matched(".include 0.inc", "R1")


def test_a_netlist_or_a_hierarchy_past_the_limit_of_size_is_refused():
    with Path("big.inc").open("wb") as file:
        file.truncate(2**27)
    with pytest.raises(ValueError, match=r"line 2: with big\.inc, it is larger than the limit"):
        matched(".include big.inc", "R1")
    doubling = "".join(f".subckt s{k} a\nX1 a s{k + 1}\nX2 a s{k + 1}\n.ends\n" for k in range(30))
    with pytest.raises(ValueError, match="20,000 instances"):
        matched(doubling + "X1 a s0", "R1")


@pytest.mark.parametrize(
    ("text", "seeded", "is_announced"),
    [
        (".option seed=7", ".option seed=55", True),
        (".options gmin=1p seed=random", "seed=55", True),
        (".control\nsetseed 7\n.endc", "setseed 55", True),
        (".option seed={seed}", ".option seed=55", False),
        ("* seed=7", "title 1k\n.option seed=55\n", False),
    ],
)
def test_each_part_gets_its_own_seed(text, seeded, is_announced):
    found = matched(f"{text}\nR1 a b 1k\nR2 a b {{AGAUSS(1k, 1, 3)}}", "R1")
    assert seeded in copy_of(found, {"R1": 1.0}, seed=55)
    assert bool(found.netlist.cautions) == is_announced


def test_a_netlist_without_random_numbers_keeps_its_seed():
    found = matched(".option seed=7\nR1 a b 1k ; not gauss(1)\nR2 a b {limit(1, 2, 3)}", "R1")
    assert ".option seed=7\n" in copy_of(found, {"R1": 1.0}, seed=55) and not found.netlist.cautions


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252", "utf-8"])
def test_the_copy_has_the_encoding_of_the_netlist(encoding):
    Path("n.cir").write_bytes("t\r\nC1 a b 1µ\r\nC2 a b 2µ\r\n".encode(encoding))
    found = match_inputs(Path("n.cir"), Path.cwd(), {"C1": SPREAD}, ())
    Path("run").mkdir()
    found.netlist.write(Path("run"), {"C1": 7.0}, None)
    assert found.nominals == {"C1": 1e-6}
    assert Path("run/n.cir").read_bytes().decode(encoding) == "t\nC1 a b 7.0\nC2 a b 2µ\n"


@pytest.mark.parametrize("seed", range(40))
def test_any_spelling_gives_the_same_values_and_a_copy_gives_back_those_that_were_set(seed):
    rng = np.random.default_rng(seed)
    parts = random_netlist(rng, Path("n.cir"))
    entries = dict.fromkeys(parts, SPREAD)
    found = match_inputs(Path("n.cir"), Path.cwd(), entries, ())
    assert found.nominals == pytest.approx(parts, rel=1e-14)

    moved = {name: rng.uniform(1, 2) for name in parts if rng.random() < 0.5}
    some = match_inputs(Path("n.cir"), Path.cwd(), dict.fromkeys(moved, SPREAD), ())
    assert not re.search(r"^\s*\.(inc|lib)", copy_of(some, moved), re.I | re.M)
    again = match_inputs(Path("run/n.cir"), Path("run").resolve(), entries, ())
    assert again.nominals == pytest.approx(parts | moved, rel=1e-14)


@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_netlist_is_read_or_refused_and_its_cards_add_up_to_it(seed):
    rng = np.random.default_rng(seed)
    entries = dict.fromkeys(random_netlist(rng, Path("n.cir")), SPREAD)
    whole = Path("n.cir").read_text()
    for _ in range(60):
        letters = list(whole)
        for place in rng.integers(len(letters) - 1, size=3):
            letters[place] = rng.choice([*"{}()'\"=+*;$,.\\\n x1", ""])
        text = "".join(letters)
        assert "".join(card.raw for card in split_cards(text, Path(), True)) == text
        Path("n.cir").write_text(text)
        try:
            found = match_inputs(Path("n.cir"), Path.cwd(), entries, ())
        except ValueError as error:
            assert re.search(r"\.(cir|inc|lib)\b", str(error))
        else:
            assert np.isfinite(list(found.nominals.values())).all()
