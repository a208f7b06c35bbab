"""Every sentence of a summary and its paragraphs is recomputed from the raw input.

A sentence that no check knows fails too, so a new one needs a check here. P-values, limits and
effect sizes are compared with the fitted attributes, which other tests hold to their definitions.
"""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from prose.methods import METHODS
from prose.printed import check_summary
from prose.reading import Reader
from prose.results import RESULTS
from prose.studies import WORDS, draw_study
from skfda_glht._reporting.text import directions

# Names that look like the package's own words, names and punctuation.
AWKWARD = [
    "adaptive", "all", "ridge", "Test", "mean", "group", "p_value", "Avg. Run speed", "a - b",
    "x = 1", "(p) x (q)", "C(z)", "f[b - a]", "u | v", "ok. Use it", "so; check the rest",
    "one, two", "<b>&", "5% {gain}", "Δ µV", "not rejected", "start_1",
]  # fmt: skip
seeds = st.integers(0, 2**32)


def check_prose(study):
    fitted = study.fit()
    summary = study.summary(fitted)
    reader = Reader(study, fitted)
    RESULTS.read(reader, summary.report())
    METHODS.read(reader, summary.methods())
    reader.in_summary = True
    check_summary(reader, summary)


def check_names(study, rng):
    """With other names, each text must differ in those names alone."""
    names = dict(zip(WORDS, rng.permutation(AWKWARD).tolist(), strict=False))
    plain, awkward = (_texts(study.summary(study.fit(each))) for each in (None, names))
    word = re.compile(rf"\b({'|'.join(WORDS)})\b")
    for plain_text, awkward_text in zip(plain, awkward, strict=True):
        expected = word.sub(lambda match: names[match[0]], plain_text)
        assert awkward_text.replace("`", "") == expected.replace("`", "")


def _texts(summary):
    page = ElementTree.fromstring(summary.to_html())
    return summary.report(), summary.methods(), " ".join(page.itertext())


@settings(max_examples=80)
@example(70068)  # one value a curve, near zero
@example(70264)  # a group of four after dropping
@given(seeds)
def test_every_sentence_is_true(seed):
    check_prose(draw_study(seed))


@settings(max_examples=20)
@given(seeds)
@pytest.mark.filterwarnings("ignore:Confidence limits for Huber")
def test_every_sentence_of_a_robust_test_is_true(seed):
    study = draw_study(seed)
    assume(study.is_bootstrap)
    study.options["robust"] = True
    check_prose(study)


@settings(max_examples=25)
@given(seeds)
def test_no_name_changes_a_sentence(seed):
    check_names(draw_study(seed), np.random.default_rng(seed))


@pytest.fixture(scope="module")
def located():
    """The first study of groups whose report gives a size."""
    for seed in range(100):
        study = draw_study(seed)
        if study.kind == "groups" and study.is_bootstrap and study.values.shape[1] > 1:
            fitted = study.fit()
            if ", CI " in study.summary(fitted).report():
                return study, fitted
    raise AssertionError


def test_a_false_direction_in_the_source_is_caught(located, monkeypatch):
    true_comparison = directions._comparison
    monkeypatch.setattr(directions, "_comparison", lambda pair, up: true_comparison(pair, not up))
    with pytest.raises(AssertionError, match="False: "):
        check_prose(located[0])


def test_a_planted_sentence_or_any_changed_number_is_caught(located):
    study, fitted = located
    summary, reader = study.summary(fitted), Reader(study, fitted)
    for rules, text in ((RESULTS, summary.report()), (METHODS, summary.methods())):
        rules.read(reader, text)
        with pytest.raises(AssertionError, match="No check knows"):
            rules.read(reader, f"All subjects were blinded. {text}")
        for number in re.finditer(r"(?<![\w.])\d", text.partition("(Maris")[0]):
            other_digit = str((int(number[0]) + 3) % 10)
            with pytest.raises(AssertionError):
                rules.read(reader, text[: number.start()] + other_digit + text[number.end() :])
