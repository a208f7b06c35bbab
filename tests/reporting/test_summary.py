import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import draw
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FunctionalGLHT, PostHocGLHT, Summary
from skfda_glht._reporting.text.numbers import format_p, quote_p
from skfda_glht.datasets import make_curves

X, y = draw(shift=2)
NASTY = r"<script>a&b</script> $5_%{x}\y$"


def test_text_states_the_hypothesis_groups_and_results():
    test = FunctionalGLHT("a = (b + c) / 2").fit(X, y)
    text = str(test.summary())
    for part in ("a = 0.5 * b + 0.5 * c", "b (n = 8)", "pillai", f"{test.effect_size_:.3f}"):
        assert part in text
    assert test.summary().to_frame()["p_value"].tolist() == test.p_values_.tolist()


@pytest.mark.parametrize(("shift", "verdict"), [(0, "was not rejected"), (3, "was rejected")])
def test_the_sentence_gives_the_decision(shift, verdict):
    sentence = FunctionalGLHT(alpha=0.01).fit(*draw(shift=shift)).summary().report()
    assert f"a = b = c {verdict} at the 1% level" in sentence


def test_labels_stay_text():
    summary = FunctionalGLHT().fit(X, np.where(y == "a", NASTY, y)).summary()
    page = ElementTree.fromstring(summary._repr_html_())
    assert NASTY in "".join(page.itertext())
    assert page.find(".//script") is None
    assert r"\$5\_\%\{x\}\textbackslash{}y\$" in summary.to_latex()
    assert NASTY in str(summary)


@pytest.mark.parametrize(
    ("sizes", "variances", "channels", "unsafe"),
    [
        ((6, 20), (9, 1), 2, True),
        ((9, 40), (9, 1), 2, True),
        ((8, 12, 20), 1, 10, True),
        ((15, 15, 25, 25), (1.5, 2, 2.5, 3), 6, False),
    ],
)
def test_the_summary_points_to_the_bootstrap_where_f_is_unsafe(sizes, variances, channels, unsafe):
    data = make_curves(sizes, variances=variances, n_channels=channels, random_state=0)
    shifted = data.data.data_matrix + 9 * (data.target == 0)[:, None, None]
    summary = FunctionalGLHT().fit(shifted, data.target).summary()
    assert ("BootstrapGLHT" in str(summary)) == unsafe
    assert ("reject too often" in summary.report()) == unsafe


def test_rounded_fractions_get_a_caution():
    cautions = FunctionalGLHT([1, -0.33, -0.66]).fit(X, y).summary().cautions
    assert any("sum to 0.01" in text for text in cautions)


def test_a_quoted_p_value_is_not_rounded_onto_the_level():
    assert [quote_p(p) for p in (0.0503, 0.2, 1e-9)] == ["p = 0.05030", "p = 0.200", "p < 0.001"]


@given(
    st.sampled_from([0.1, 0.05, 0.025, 0.05 / 3, 0.005, 0.001, 2e-4, 5e-8]),
    st.integers(1, 11),
    st.sampled_from([-1, 1]),
)
def test_a_p_value_is_shown_on_its_own_side_of_any_alpha(alpha, closeness, side):
    p = alpha * (1 + side * 0.7 * 10.0**-closeness)
    assert np.sign(float(format_p(p, alpha)) - alpha) == side
    _, relation, number = quote_p(p, alpha).split()
    assert np.sign(float(number) - alpha) == side or (relation, alpha, side) == ("<", 0.001, -1)


def test_p_values_get_no_more_digits_than_they_need():
    shown = [format_p(p) for p in (0.05004, 0.09996, 0.05, 0.123456, 1.0, 1.23456e-7, 0.0)]
    assert shown == ["0.05004", "0.09996", "0.05", "0.123", "1", "1.23e-07", "<1e-300"]
    assert format_p(np.nextafter(0.05, 0), 0.05) == "0.05"
    assert float(format_p(np.nextafter(0.05, 1), 0.05)) > 0.05
    assert format_p(1 / 60, 1 / 60) == f"{1 / 60:g}"


def test_every_form_of_a_table_shows_the_side_of_alpha():
    table = pd.DataFrame({"raw_p_value": [0.0199996], "p_value": [0.020004]})
    summary = Summary("Title", {"a": "b"}, table, "", alpha=0.02)
    for text in (str(summary), summary.to_html(), summary.to_latex()):
        assert "0.0199996" in text
        assert "0.020004" in text


@pytest.mark.parametrize("family", [False, True])
@pytest.mark.parametrize(
    ("first", "step", "shown"),
    [
        (1.7e9, 1, ["1700000000", "1700000020", "1700000029"]),
        (1.7e9, 0.001, ["1700000000", "1700000000.02", "1700000000.029"]),
        (1.7e12, 60000, ["1700000000000", "1700001200000", "1700001740000"]),
        (1550, 1e-4, ["1550", "1550.002", "1550.0029"]),
        (0, 1 / 29, ["0", "0.690", "1"]),
    ],
)
def test_positions_are_shown_to_the_precision_of_the_grid(first, step, shown, family):
    curves, labels = np.random.default_rng(0).normal(size=(20, 30)), np.arange(20) // 10
    curves[10:, 20] += 9
    curves[:, -1] = 0
    test = BootstrapGLHT(n_resamples=199, alpha=0.01, random_state=0)
    test = PostHocGLHT(test=test) if family else test
    test.fit(FDataGrid(curves, first + step * np.arange(30)), labels)
    text = " ".join(str(test.summary()).split())
    assert f"from {shown[0]} to {shown[2]}" in text
    assert " ".join([shown[1]] * 3) in text
    assert f"1 grid point ({shown[2]})" in text


def test_a_table_that_notes_no_step_still_tells_its_positions_apart():
    table = pd.DataFrame({"start": [1e6 + 0.25], "end": [1e6 + 0.5]})
    assert "1000000.25  1000000.5" in str(Summary("Title", {"a": "b"}, table, ""))


@pytest.mark.parametrize(
    ("label", "latex"),
    [
        ("IL-1β", r"IL-1\ensuremath{\beta}"),
        ("Δω", r"\ensuremath{\Delta}\ensuremath{\omega}"),
        ("≥5 µg", r"\ensuremath{\geq}5 \ensuremath{\mu}g"),
        ("CO₂ m²", r"CO\textsubscript{2} m\textsuperscript{2}"),
        ("cafe\u0301 1½", "café 1 1/2"),
    ],
)
def test_signs_become_latex_commands(label, latex):
    assert latex in FunctionalGLHT().fit(X, np.where(y == "a", label, y)).summary().to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(tmp_path):
    spans = [(0x1, 0x7F), (0xA0, 0x125), (0x391, 0x3A1), (0x3A3, 0x3CE), (0x2074, 0x208E)]
    labels = ["".join(map(chr, range(first, last + 1))) for first, last in spans]
    labels += [
        "≤≥≠≈∞√∆→↑\u2212\u2032″‰€™℃\u2126\u212b♀♂…—“”\u2009\ufeff",
        "Łódź Ștefan Việt Dvořák",
    ]
    table = pd.DataFrame({"p_value": 0.5}, index=labels)
    body = Summary("Title", {"Groups": " ".join(labels)}, table, "").to_latex()
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(start + body + r"\end{document}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "a.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, [line for line in run.stdout.splitlines() if line.startswith("!")]
