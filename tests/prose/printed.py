"""Checks of each line, table and remark of a summary, as its HTML has them."""

import re
from xml.etree import ElementTree

import numpy as np

from . import methods, missing, results
from .calibration import check_calibration_line, check_weight_line
from .directions import short_claim
from .huber import check_centre_line
from .reading import shows
from .remarks import REMARKS


def check_summary(reader, summary):
    page = ElementTree.fromstring(summary.to_html())
    facts, main, *details = (_rows(table) for table in page.iter("table"))
    headings = ["".join(bold.itertext()) for bold in page.iter("strong")][1:]
    for heading, text in facts:
        reader.turn_to(next(iter(reader.tests)))
        try:
            _LINES[heading](reader, text)
        except AssertionError as error:
            raise AssertionError(f"False: {heading}: {text}") from error
    _check_main_table(reader, main)
    for heading, table in zip(headings, details, strict=False):
        _check_regions(reader, heading, table)
    for text in (*summary.notes, *summary._caution_facts):
        REMARKS.read(reader, text)
    if re.search("logarithm|square root", str(summary)):
        least = np.nanmin(reader.study.values[reader.whole.kept][:, :, reader.whole.tested])
        assert least >= 0


def _rows(table):
    return [["".join(cell.itertext()) for cell in row] for row in table.iter("tr")]


def _check_main_table(reader, rows):
    header, *body = rows
    p_values = reader.p_values if reader.is_family else reader.fitted.p_values_.dropna().to_dict()
    assert [row[0] for row in body] == list(p_values)
    for row in body:
        cells = dict(zip(header, row, strict=True))
        assert (
            shows(cells["p-value"].removeprefix("<"), p_values[row[0]]) or "<" in cells["p-value"]
        )
        if reader.is_family:
            assert shows(cells["effect size"], reader.fitted.effect_size_[row[0]])


def _check_regions(reader, heading, rows):
    if len(reader.study.positions) == 1:
        _check_features(reader, heading, rows)
        return
    kind, name = re.fullmatch(r"Significant (\w+)s of Axis(?: for (.+))?", heading).groups()
    reader.turn_to(name)
    header, *body = rows
    assert sum(bool(row[0]) for row in body) == len(reader.regions(kind))
    for row in body:
        cells = dict(zip(header, row, strict=True))
        if cells["start"]:
            region = results.enter_region(reader, kind, cells["start"], cells["end"])
            assert shows(cells["p-value"], region.p_value)
        if cells["peak"]:
            curve, rises = short_claim(reader, cells["direction"])
            peak = reader.truth.place(cells["peak"])
            assert peak in reader.places
            assert (curve[peak] > 0) == rises
            assert shows(cells["size"], curve[peak])


def _check_features(reader, heading, rows):
    reader.turn_to(re.fullmatch(r"Significant differences(?: for (.+))?", heading)[1])
    header, *body = rows
    (p_value,) = reader.regions("interval")["p_value"]
    assert header[1:4] == ["p-value", "direction", "size"]
    assert shows(body[0][1], p_value)
    for _, _, direction, size, _ in body:
        if size:
            (difference,), rises = short_claim(reader, direction)
            assert (difference > 0) == rises
            assert shows(size, difference)


def _groups(reader, text):
    if reader.study.factors:
        methods.check_cells(reader, text)
    else:
        assert text == f"all (n = {reader.whole.n_subjects})"


def _design(reader, text):
    truth = reader.whole
    assert int(re.search(r"(\d+) subjects", text)[1]) == truth.n_subjects
    counts = {name: int(number) for name, number in re.findall(r"(\w+) \((\d+) levels\)", text)}
    assert counts == {factor: len(truth.levels[factor]) for factor in reader.study.factors}
    assert ("within subjects" in text) == (reader.study.kind == "paired")
    if curves := re.search(r"(\d+) curves, (\d+) trials", text):
        assert int(curves[1]) == len(truth.table)
        assert int(curves[2]) == truth.table.groupby(["subject", "Diet"]).size().max()


def _slopes(reader, text):
    if reader.study.family["formula"].startswith("0"):
        assert text == "Age; not centred"
    else:
        methods.check_centres(reader, text)


def _resamples(reader, text):
    evidence, _, smallest = text.partition("; the smallest p-value possible is ")
    results.check_evidence(reader, evidence)
    assert not smallest or float(smallest) <= 1.005 * reader.fitted.p_value_


def _where(reader, text):
    number, alpha = re.match(r"(\d+) intervals? significant at alpha = (\S+),", text).groups()
    assert int(number) == len(reader.regions("interval", of_all=True))
    assert float(alpha) == reader.alpha


def _clusters(reader, text):
    if reader.study.clusters is True:
        assert int(text.split()[0]) == len(reader.regions("cluster", of_all=True))


def _effect_size(reader, text):
    name, _, size = text.partition(" = ")
    assert name == "partial omega squared" + " of Huber's pseudo-values" * reader.study.is_robust
    assert reader.is_family or shows(size, reader.fitted.effect_size_)


def _decision(reader, text):
    verdict = "rejected" if reader.rejects else "not rejected"
    assert text == f"{verdict} at alpha = {reader.alpha}, by {reader.options['statistic']}"


def _rejected(reader, text):
    names = [name for name, p_value in reader.p_values.items() if p_value <= reader.alpha]
    assert text == f"{'; '.join(names) or 'none'}, at alpha = {reader.alpha}"


def _correction(reader, text):
    results.check_correction(reader, text)
    assert int(re.search(r"over (\d+) comparison", text)[1]) == len(reader.tests)


def _estimated_df(reader, text):
    hypothesis, error = re.fullmatch(r"hypothesis (\S+), error (\S+)", text).groups()
    assert shows(hypothesis, reader.fitted.df_hypothesis_)
    assert shows(error, reader.fitted.df_error_)


def _formula(reader, text):
    assert text == reader.study.family["formula"]


def _assumed(reader, text):
    assert reader.truth.has_gap.any()


def _shown(reader, text):
    assert 12 < int(text.split()[-2]) <= len(reader.tests)


_LINES = {
    "Hypothesis": results.check_hypothesis,
    "Formula": _formula,
    "Groups": _groups,
    "Cells": _groups,
    "Design": _design,
    "Curves": methods.check_grid,
    "Data": methods.check_grid,
    "Adjusted for": methods.check_covariates,
    "Slopes": _slopes,
    "Missing": missing.check_missing_line,
    "Left out": missing.check_left_out_line,
    "Assumed": _assumed,
    "Test": results.check_method,
    "Centre": check_centre_line,
    "Calibration": check_calibration_line,
    "Less weight": check_weight_line,
    "Resamples": _resamples,
    "Estimated df": _estimated_df,
    "Correction": _correction,
    "Where": _where,
    "Clusters": _clusters,
    "Shown": _shown,
    "Effect size": _effect_size,
    "Decision": _decision,
    "Rejected": _rejected,
    "Adaptive": lambda reader, text: results.check_drivers(reader, text.removeprefix("driven by ")),
}
