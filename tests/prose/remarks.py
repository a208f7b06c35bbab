"""Checks of the notes and limitations, which the summary and the paragraphs share."""

import re

import numpy as np

from .huber import HUBER
from .reading import Rules

REMARKS = Rules(HUBER)


def _concerned(reader, names):
    """Turn to each hypothesis that a remark is addressed to; to all, if it names none."""
    if names is None:
        chosen = list(reader.tests)
    else:
        chosen = re.split("; |, | and ", names)
        chosen = [name for name in chosen if not re.fullmatch(r"\d+ more|\.\.\..*", name)]
    for name in chosen:
        reader.turn_to(name)
        yield reader.p_values[name] <= reader.alpha


def _for(pattern):
    """Let a remark be addressed to hypotheses, whose names may hold brackets."""
    return REMARKS(r"(?:For ((?:[^.]|\.\.\.)+?)[:,] )?" + pattern)


@REMARKS(r"(One limitation applies|These limitations apply)\.")
def _opening(reader, opening):
    assert reader.study.summary(reader.fitted).cautions


@_for(r"[Tt]here is a significant interval but no rejection\. [^.]+\. Each holds its own [^.]+\.")
@_for(r"[Aa] size is given though there is no rejection\. Sizes are given by the maximum [^.]+\.")
def _interval_alone(reader, names):
    for is_rejected in _concerned(reader, names):
        assert not is_rejected
        assert len(reader.regions("interval"))


@_for(r"[Tt]here is a rejection but no significant interval\. [^.]+\.")
@_for(r"[Tt]here is a rejection but no size is given\. Sizes are given by the maximum [^.]+\.")
def _rejection_alone(reader, names):
    for is_rejected in _concerned(reader, names):
        assert is_rejected
        assert not len(reader.regions("interval"))


@_for(r"[Tt]here is a significant cluster but no rejection and no interval\. [^.]+\.")
def _cluster_alone(reader, names):
    for is_rejected in _concerned(reader, names):
        assert not is_rejected
        assert len(reader.regions("cluster"))
        assert not len(reader.regions("interval"))


@_for(r"[Ii]n at least one significant interval, the [^.]+ (?:zero|value)\. [^.]+\.")
@_for(r"[Tt]hough the difference is significant, the limits [^.]+ (?:zero|value)\. [^.]+\.")
@_for(r"[Tt]he resamples could not give finite limits at the [\d.]+% level\.")
def _unconfirmed(reader, names):
    effects = reader.once("effects", reader.fitted.effects)
    for _ in _concerned(reader, names):
        own = effects[effects["hypothesis"] == reader.name] if reader.is_family else effects
        assert not own["excludes_null"].all()


@_for(r"[Aa] cluster can be significant though the limits [^.]+\.")
@_for(r"A significant cluster shows that there is an effect somewhere in it[^.]+\.")
def _has_clusters(reader, names):
    assert len(reader.regions("cluster", of_all=True))


@_for(r"A group is small, or the error rests on few subjects [^.]+\. The F [^.]+\.")
@_for(r"The errors look lopsided, [^.]+\. If that is skew, [^.]+\.")
@_for(r"The residuals show skew or outliers\. If that is skew, [^.]+\.")
@_for(r"The errors are skewed, and signs can take skew for an effect[^.]+\.")
def _doubts_a_rejection(reader, names):
    assert reader.finds_anything


@_for(r"(The test rests on|Most of the error comes from) <N> subjects, too few [^.]+\. If [^.]+\.")
def _few_subjects(reader, names, opening, number):
    assert reader.finds_anything
    for _ in _concerned(reader, names):
        table = reader.truth.table
        cells = [table[factor] for factor in reader.study.factors] or np.zeros(len(table))
        sizes = table.groupby(cells)["subject"].nunique().tolist()
        is_everybody = opening == "The test rests on"
        assert int(number) in ([reader.truth.n_subjects] if is_everybody else sizes)


@_for(r"A group has only <N> subjects\. If it is also the noisiest, [^.]+\.")
def _small_group(reader, names, number):
    assert reader.finds_anything
    sizes = reader.truth.table.groupby(reader.study.factors)["subject"].nunique()
    assert int(number) == sizes.min()


@_for(r"The variance of (.+?) is over 4 times that of (.+?)\. In the F tests, a noisy [^.]+\.")
def _noisy_group(reader, names, noisy, quiet):
    assert not reader.study.is_bootstrap
    assert not any(_concerned(reader, names))
    assert noisy != quiet


@_for(r"The variance of .+? dominates the statistics, the effect size [^.]+\.")
def _diluted_group(reader, names):
    for _ in _concerned(reader, names):
        assert reader.test.p_value_ <= reader.alpha
        assert "Less weight" in str(reader.test.summary())


@_for(r"The variance of .+? can hide a difference between other groups from the ridge statistic\.")
def _blind_ridge(reader, names):
    for _ in _concerned(reader, names):
        assert reader.test.statistic == "ridge"
        assert reader.test.p_value_ > reader.alpha


@_for(r"A difference may be missed at \d+ grid points? \([^()]+\)\. The statistic there [^.]+\.")
def _hidden_by_a_discount(reader, names):
    for _ in _concerned(reader, names):
        assert reader.test.calibration_ == "resampling"
        assert np.ptp(reader.test.pointwise_thresholds_) > 0


@_for(r"There are so few subjects, or so many equal values, [^.]+\. The (test|maximum) [^.]+\.")
def _ties(reader, names, blinded):
    for _ in _concerned(reader, names):
        test = reader.test
        assert test.calibration_ == "resampling"
        assert test.p_values_[test.statistic if blinded == "test" else "maximum"] > reader.alpha


@_for(r"The errors have a skew that does not cancel, but some group is too small [^.]+\.")
def _untreated_skew(reader, names):
    assert reader.fitted.group_sizes_.min() < 5
    for _ in _concerned(reader, names):
        assert reader.test.calibration_ != "resampling"


@_for(r"The p-value of ridge is not valid for skewed errors[^.]+\.")
def _ridge(reader, names):
    assert reader.in_summary
    assert reader.fitted.p_values_["ridge"] <= reader.alpha


@_for(r"The model also holds Age in I\(Age \*\* 2\), so the term Age is only a part[^.]+\.")
def _curved(reader, names):
    assert names == "Age"
    assert "I(Age ** 2)" in reader.study.family["formula"]


@REMARKS(r"With <N> comparisons, so few patterns can keep adjusted p-values as high as <N> [^.]+\.")
def _few_patterns(reader, number, p_value):
    assert int(number) == len(reader.tests)
    assert max(reader.p_values.values()) > reader.alpha
    assert float(p_value) >= 0.995 * min(len(reader.tests) / (reader.options["n_resamples"] + 1), 1)


@REMARKS(
    r"Counting from 0, ([^.]+?) lies? far from the rest of (?:its|their) group, "
    r"and ([^.]+)\. ([^.]+)\."
)
def _far(reader, named, share, consequence):
    """Each curve that is named must be used, and among the farthest from its cell's median."""
    study = reader.study
    assert share.endswith("before clipping") == ("Huber" in consequence) == study.is_robust
    for part in named.removesuffix(" and others").split("; "):
        channels = re.findall("C[abc]", part) or study.channels
        for curve in map(int, re.findall(r"\b\d+\b", part)):
            assert reader.whole.kept[curve]
            peers = (study.table[study.factors] == study.table.loc[curve, study.factors]).all(
                axis=1
            )
            values = study.values[:, :, study.channels.index(channels[0])]
            distances = np.nansum((values - np.nanmedian(values[peers], axis=0)) ** 2, axis=1)
            assert distances[curve] >= np.quantile(distances[peers], 0.7)


@_for(r"(?:Curve|Subject) <N> has extreme predictor values and holds <N>% [^.]+\.")
def _leverage(reader, names, subject, share):
    assert reader.study.covariates


@REMARKS(
    r"The ranges of 'Age' do not overlap: all its values in '<L>' are below those in "
    r"'<L>'\. [^.]+\."
)
def _apart(reader, lower, higher):
    table = reader.whole.table
    ages = table.groupby(reader.whole.factor_of(lower))["Age"]
    assert ages.max()[lower] < ages.min()[higher]


@_for(r"A variance behind the degrees of freedom was estimated as not positive[^.]+\. [^.]+\.")
def _bounded(reader, names):
    assert not reader.study.is_bootstrap


@_for(r"Pillai's trace reached its nominal maximum[^.]+\. [^.]+\.")
def _pillai(reader, names):
    assert reader.in_summary or reader.options["statistic"] == "pillai"
    for _ in _concerned(reader, names):
        assert reader.test.p_values_["pillai"] == 0
