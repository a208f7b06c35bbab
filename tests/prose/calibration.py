"""Checks of what the methods paragraph and the summary say about the calibration."""

import re

import numpy as np

from .reading import Rules
from .results import check_evidence

CALIBRATION = Rules()


def _for_each(pattern):
    """Register a check of each hypothesis that a sentence names, or else of all."""

    def register(check):
        @CALIBRATION(r"(?:For ((?:[^.]|\.\.\.)+?): )?" + pattern)
        def for_each(reader, names, *groups):
            current = reader.name
            for name in _named(reader, names):
                reader.turn_to(name)
                check(reader, *groups)
            reader.turn_to(current)

    return register


def _named(reader, names):
    return [name for name in names.split("; ") if "..." not in name] if names else reader.tests


def _is_auto(reader):
    return reader.options["calibration"] == "auto"


@_for_each(r"P-values came from <T>(?: \(seed <N>\))?: ([^.]+)\.")
def _resamples(reader, evidence, seed, procedure):
    check_evidence(reader, evidence)
    assert ("a sign" in procedure) == (reader.test.calibration_ == "signs")
    assert "enumerated" in evidence or int(seed) == reader.options["random_state"]


@_for_each(r"This calibration assumes symmetric errors(; a check of the residuals found [^.]+)?\.")
def _symmetric(reader, found_none):
    assert reader.test.calibration_ == "signs"
    assert not reader.test.pooled_variance_
    assert found_none or not _is_auto(reader)


@_for_each(r"This calibration was used because the errors were found to be skewed\.")
def _skewed(reader):
    assert _is_auto(reader)
    assert reader.test.calibration_ == "resampling"


@_for_each(r"As the residuals showed skew or outliers, the variance [^.]+ pooled [^.]+\.")
def _pooled(reader):
    assert _is_auto(reader)
    assert reader.test.pooled_variance_


@_for_each(r"The residuals showed skew or outliers, which cancel [^.]+\.")
def _cancels(reader):
    assert reader.test.calibration_ == "signs"
    assert not reader.test.pooled_variance_


@_for_each(r"For having over twice the variance of the quietest group, [^.]+ less weight[^.]+\.")
def _diluted(reader):
    assert len(reader.truth.levels["Diet"]) > 2
    assert np.ptp(reader.test.pointwise_thresholds_) > 0 or reader.study.values.shape[1] == 1


@_for_each(r"Grid points at which the curves varied little had a higher threshold of their own\.")
def _quiet_points(reader):
    assert reader.test.calibration_ == "resampling"
    assert np.ptp(reader.test.pointwise_thresholds_) > 0 or reader.study.values.shape[1] == 1


def check_calibration_line(reader, text):
    for part in re.split(r"\. (?=For )", text):
        names, words = re.fullmatch(r"(?:For (.+?): )?((?:signs|resampling).*)", part).groups()
        for name in _named(reader, names):
            test = reader.tests[name]
            assert words.startswith(test.calibration_)
            assert ("as asked" in words) != _is_auto(reader)
            assert ("pooled" in words) == test.pooled_variance_


def check_weight_line(reader, text):
    assert len(reader.truth.levels["Diet"]) > 2
    assert text.endswith("for a larger variance, except in ridge")
