"""Checks of what the methods paragraph and the summary say about missing values."""

import re

import numpy as np

from .reading import Rules, shows

MISSING = Rules()
_IN = r"(?:In (C[abc]), )?"


def _check_channel(reader, channel):
    is_one_of_several = len(reader.truth.channels) < len(reader.study.channels)
    assert channel == (reader.truth.channels[0] if is_one_of_several else None)


def _set_aside(truth):
    """Count the observed values at points where their curve lacks another tested channel."""
    return (truth.is_nan.any(axis=2, keepdims=True) & ~truth.is_nan).sum()


def check_left_out(reader, n_left_out, n_given, unit):
    study, truth = reader.study, reader.truth
    assert (unit == "subject") == study.has_subjects
    assert int(n_given) == study.table["subject"].nunique()
    assert int(n_left_out) == int(n_given) - truth.n_subjects > 0


def check_gaps(reader, n_curves, percent):
    truth = reader.truth
    assert reader.options["missing"] == "available"
    assert int(n_curves) == truth.has_gap.sum()
    assert shows(percent, 100 * truth.is_nan.mean())


@MISSING(rf"{_IN}[Oo]f <N> (subject|curve)s, <N> with a gap \w+ left out\.")
def _left_out(reader, channel, n_given, unit, n_left_out):
    _check_channel(reader, channel)
    check_left_out(reader, n_left_out, n_given, unit)


@MISSING(
    rf"{_IN}[Tt]he analysis included incomplete data: <N> curves? had gaps \(<N>% of all values\)\."
)
def _gaps(reader, channel, n_curves, percent):
    _check_channel(reader, channel)
    check_gaps(reader, n_curves, percent)


@MISSING(r"A joint test needs all channels of a curve at a point, so <N> observed values? [^.]+\.")
def _other_channels(reader, number):
    assert int(number) == _set_aside(reader.truth)


@MISSING(r"Every observed value(?: of this channel)? was used\.")
def _every_value(reader):
    assert reader.truth.kept.all()
    assert not _set_aside(reader.truth)


@MISSING(r"The tested channel, (C[abc]), was complete; gaps in the others did not affect it\.")
def _others_only(reader, channel):
    assert [channel] == reader.truth.channels
    assert np.isnan(reader.study.values).any()
    assert not reader.truth.has_gap.any()


MISSING.holds_if(
    "No values were missing from the curves passed to the test.",
    lambda reader: not np.isnan(reader.study.values).any(),
)
for sentence in (
    "The test itself imputed nothing.",
    "The analysis assumes that data are missing for reasons unrelated to their values.",
):
    MISSING.holds_if(sentence, lambda reader: reader.truth.has_gap.any())


def check_missing_line(reader, text):
    n_curves, n_all, percent = re.search(r"(\d+) of (\d+) curves \w+ gaps \((\S+)%", text).groups()
    check_gaps(reader, n_curves, percent)
    assert int(n_all) == len(reader.study.values)
    set_aside = re.search(r"(\d+) observed values?", text)
    assert int(set_aside[1] if set_aside else 0) == _set_aside(reader.truth)
    assert "every observed value" not in text or not _set_aside(reader.truth)
    assert ("no ridge" in text) == np.isnan(reader.test.p_values_["ridge"])


def check_left_out_line(reader, text):
    text, rows, _ = text.partition(" (rows of X, counting from 0)")
    assert bool(rows) != reader.study.has_subjects
    *counts, names = re.search(r"(\d+) of (\d+) (\w+)s, with a gap: (.+)", text).groups()
    check_left_out(reader, *counts)
    table = reader.study.table[reader.truth.has_gap]
    expected = table["subject"] if reader.study.has_subjects else table.index
    assert set(map(int, names.split(", "))) == set(expected)
