from xml.etree import ElementTree

import numpy as np
import pytest
from samples import draw

from skfda_glht import FunctionalGLHT
from skfda_glht._reporting.numbers import quote_p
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
    assert (
        "BootstrapGLHT" in FunctionalGLHT().fit(data.data, data.target).summary().report()
    ) == unsafe


def test_rounded_fractions_get_a_caution():
    cautions = FunctionalGLHT([1, -0.33, -0.66]).fit(X, y).summary().cautions
    assert any("sum to 0.01" in text for text in cautions)


def test_a_quoted_p_value_is_not_rounded_onto_the_level():
    assert [quote_p(p) for p in (0.0503, 0.2, 1e-9)] == ["p = 0.05030", "p = 0.200", "p < 0.001"]
