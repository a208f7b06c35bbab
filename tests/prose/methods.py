"""Checks of each sentence of `methods()`."""

import re

import numpy as np

import skfda_glht as glht

from .calibration import CALIBRATION
from .huber import check_centre_word, is_withheld
from .missing import MISSING
from .reading import Rules, listed, shows
from .remarks import REMARKS
from .results import check_correction, check_hypothesis, check_method

METHODS = Rules(CALIBRATION, REMARKS, MISSING)


def check_grid(reader, text):
    study = reader.study
    n_channels = len(study.channels)
    channels = (
        f"{n_channels} {reader.channel_noun}{'s' * (n_channels > 1)} ({', '.join(study.channels)})"
    )
    first, last = study.positions[[0, -1]]
    if len(study.positions) == 1:
        assert text == channels
        return
    expected = f"{channels} at {len(study.positions)} points, Axis from {first:g} to {last:g}"
    if reader.whole.hole is not None:
        expected += ", with none between {:g} and {:g}".format(*reader.whole.hole)
    assert text == expected


def check_cells(reader, text):
    truth = reader.whole
    cells = re.findall(r"(\S+) \(n = (\d+)\)", text)
    assert len(cells) == len(truth.table.drop_duplicates(reader.study.factors))
    for cell, size in cells:
        levels = dict(zip(reader.study.factors, cell.split(":"), strict=True))
        assert int(size) == truth.size(**levels)


def check_covariates(reader, text):
    pattern = r"a slope for Age \(at (\S+)\)((?: and|;) offsets for Site \(3 levels\))?"
    match = re.fullmatch(pattern, text)
    assert shows(match[1], reader.whole.average_age)
    assert bool(match[2]) == ("Site" in reader.study.covariates)


def check_centres(reader, text):
    ages = reader.whole.table.groupby("subject")["Age"].mean()
    centres = re.findall(r"(Age|I\(Age \*\* 2\)) \(at (\S+)\)", text)
    assert len(centres) == reader.study.family["formula"].count("Age")
    assert not reader.study.family["formula"].startswith("0")
    for name, centre in centres:
        assert shows(centre, (ages if name == "Age" else ages**2).mean())


@METHODS(r"The data were <N> (curves|observations)(?: from <N> subjects)?, with (.+?)\.(?= [A-Z])")
def _data(reader, n_curves, noun, n_subjects, grid):
    assert int(n_curves) == len(reader.whole.table)
    assert int(n_subjects or n_curves) == reader.whole.n_subjects
    assert (noun == "curves") == (len(reader.study.positions) > 1)
    check_grid(reader, grid)


@METHODS(r"The (groups|conditions|cells) of (.+?) were (.+?\))\.")
def _cells(reader, noun, factors, text):
    assert factors.split(" by ") == reader.study.factors
    assert (noun == "conditions") == (reader.study.kind == "paired")
    check_cells(reader, text)


@METHODS(r"The factors were (.+?\))\.")
def _factors(reader, text):
    found = {name: listed(levels) for name, levels in re.findall(r"(\w+) \((.+?)\)", text)}
    assert found == {factor: reader.whole.levels[factor] for factor in reader.study.factors}


@METHODS(r"Each (?:curve|observation) was taken as an independent subject\.")
def _independent(reader):
    assert not reader.study.has_subjects


@METHODS(
    r"The (means|Huber centres) were adjusted by a linear model( at each grid point)?, with (.+?), "
    r"the same in all groups\."
)
def _covariates(reader, centres, where, text):
    check_centre_word(reader, centres)
    assert bool(where) == (len(reader.study.positions) > 1)
    check_covariates(reader, text)


@METHODS(r"Numeric predictors were centred at their averages: (.+?\))\.(?= [A-Z])")
def _centres(reader, text):
    check_centres(reader, text)


def _check_extent(reader, extent, level, method):
    assert ("all grid points" in extent) == (len(reader.study.positions) > 1)
    assert (f"all {reader.channel_noun}s" in extent) == (len(reader.truth.channels) > 1)
    assert np.isclose(float(level), 100 * reader.alpha)
    check_method(reader, method)


@METHODS(r"The hypothesis <T> was tested( [^.]+ jointly,|) at the <N>% level by <T>\.")
def _tested(reader, hypothesis, extent, level, method):
    check_hypothesis(reader, hypothesis)
    _check_extent(reader, extent, level, method)


@METHODS(r"(Each|The) (?:term|comparison) was tested( [^.]+ jointly,|) at the <N>% level by <T>\.")
def _each_tested(reader, opening, extent, level, method):
    assert (opening == "Each") == (len(reader.tests) > 1)
    _check_extent(reader, extent, level, method)


@METHODS(
    r"The comparisons? (?:were|was) (.+?)\. A cell's weight in a comparison did not depend [^.]+\."
)
def _comparisons(reader, text):
    named, names = text.split("; "), list(reader.tests)
    if len(names) > 12:
        names[11:-1] = [f"... ({len(names) - 12} more)"]
    assert named == names


@METHODS(r"A linear model with the formula (.+?) was fitted[^.]+?( and clustered by subject)?\.")
def _formula(reader, formula, clustered):
    assert formula == reader.study.family["formula"]
    assert bool(clustered) == reader.study.has_subjects


@METHODS(r"(?:For ([^.]+?): )?The test combines, by the Cauchy rule, the p-values of ([^.]+)\.")
def _combines(reader, names, text):
    assert reader.options["statistic"] == "adaptive"
    for name in names.split("; ") if names else reader.tests:
        p_values = reader.tests[name].p_values_.drop("adaptive").dropna()
        if reader.tests[name].calibration_ == "resampling":
            p_values = p_values.drop("ridge", errors="ignore")
        assert re.findall(r"(\w+) \(", text) == list(p_values.index)


@METHODS(r"The test uses the (ratio of integrated|largest ratio) [^.]+\.")
def _uses(reader, what):
    assert reader.options["statistic"] == ("maximum" if what == "largest ratio" else "integral")


@METHODS(r"The test uses the ratio of the variation due to the hypothesis [^.]+\.")
def _uses_the_only_ratio(reader):
    assert len(reader.study.positions) == 1
    assert reader.options["statistic"] in ("maximum", "integral")


@METHODS(r"The test compares the (integrated )?variation due to the hypothesis with [^.]+\.")
@METHODS(r"P-values came from an F approximation [^.]+ from the (?:(curves)|data), with no \w+\.")
def _f_test(reader, of_curves):
    assert not reader.study.is_bootstrap
    assert bool(of_curves) == (len(reader.study.positions) > 1)


@METHODS(r"Integrals over the grid used (the trapezoid rule[^.]*|equal weights for all points)\.")
def _quadrature(reader, rule):
    assert ("hole" in rule) == ("trapezoid" in rule and reader.whole.hole is not None)
    assert ("trapezoid" in rule) == (reader.options["quadrature"] == "trapezoid")


@METHODS(r"P-values were adjusted over all comparisons by ([^.]+)\.")
@METHODS(r"The p-values were (not) adjusted for the number of comparisons\.")
def _correction(reader, text):
    check_correction(reader, text)


def _is_joint(reader):
    return reader.study.family.get("correction", "none") != "none"


@METHODS(r"Significant intervals are connected [^.]+ over the grid( and all comparisons)?; [^.]+\.")
def _intervals(reader, joint):
    assert bool(joint) == _is_joint(reader)


@METHODS(r"Confidence limits come from [^.]+ hold at the <N>% level([^.]*)\.")
def _limits(reader, level, covered):
    assert not is_withheld(reader)
    assert np.isclose(float(level), 100 * (1 - reader.alpha))
    assert (f"{reader.channel_noun}s" in covered) == (len(reader.truth.channels) > 1)
    assert ("comparisons" in covered) == (_is_joint(reader) and len(reader.tests) > 1)


@METHODS(r"(Clusters|Where a rejection had no interval, clusters) were formed [^.]+ 0\.05, [^.]+\.")
def _clusters(reader, opening):
    assert (opening == "Clusters") == (reader.study.clusters is True)


@METHODS(r"The analysis used the Python package skfda-glht (\S+?)[;,] [^.]+ T\. Zhu, [^.]+\.")
def _software(reader, version):
    assert version == glht.__version__


def _is(kind):
    return lambda reader: reader.study.kind == kind


def _has_trials(reader):
    return reader.study.table.duplicated(["subject", "Diet"]).any()


for sentence, condition in {
    "A subject's repeated trials under the same conditions were averaged.": _has_trials,
    "The factor Diet was measured within subjects, and sphericity was not assumed.": _is("paired"),
    "Main effects and interactions were Type III hypotheses, which give the cells equal weights "
    "whatever their sizes.": _is("factorial"),
    "Factors were coded to sum to zero, so a term is adjusted for all others and gives their "
    "levels equal weights (Type III).": lambda reader: reader.study.factors,
    "Before that, I(Age ** 2) was computed from the raw values.": _is("regression"),
    "The model had no constant, and took its numeric predictors as they were given.": (
        lambda reader: reader.study.family["formula"].startswith("0")
    ),
    "The terms' p-values were not adjusted for one another.": (
        lambda reader: reader.study.kind != "post hoc" and len(reader.tests) > 1
    ),
}.items():
    METHODS.holds_if(sentence, condition)


@METHODS(r"The effect size is partial omega squared(, corrected for the number of \w+)?: [^.]+\.")
def _effect_size(reader, corrected):
    assert bool(corrected) == (len(reader.truth.channels) > 1)
    sizes = np.atleast_1d(reader.fitted.effect_size_)
    assert ((sizes >= 0) & (sizes <= 1)).all()
