"""Checks of what a robust test says about Huber's centre."""

from .reading import Rules

HUBER = Rules()


def is_withheld(reader):
    """Tell whether there are too few subjects for limits. Studies of groups have enough."""
    is_one_group = reader.study.kind in ("paired", "one sample")
    if not reader.study.is_robust or not is_one_group:
        return False
    return reader.truth.n_subjects < 20


def _clips_contrasts(reader):
    return reader.study.is_robust and reader.study.kind == "paired"


@HUBER(
    r"Tests, estimates and effect sizes are of Huber's centre, not of the mean"
    r"(, with any contrast of conditions taken within each subject first)?\."
)
def _of_the_centre(reader, within):
    assert reader.study.is_robust
    assert bool(within) == _clips_contrasts(reader)


@HUBER(
    r"Huber's centre, an M-estimate that differs from the mean under skew, was fitted( at each "
    r"grid point)? with a tuning constant of 1\.345 and a scale from the median absolute residual\."
)
def _fitted(reader, where):
    assert reader.study.is_robust
    assert bool(where) == (len(reader.study.positions) > 1)


@HUBER(
    r"Confidence limits for Huber's centre are withheld below 16 subjects, or 20 of a "
    r"single group, since they can be too narrow\."
)
def _withheld(reader):
    assert is_withheld(reader)


for sentence, condition in {
    "The test used the clipped residuals of that fit under the hypothesis, and any check of their "
    "skew or spread used those of the full fit.": lambda reader: reader.study.is_robust,
    "It and any confidence limits are those of pseudo-values: Huber's fit plus its clipped "
    "residuals, divided by the share of unclipped ones.": lambda reader: reader.study.is_robust,
    "Each subject's conditions were contrasted or averaged before clipping.": _clips_contrasts,
    "A subject's contrasts were clipped together, by their length.": (
        lambda reader: _clips_contrasts(reader) and len(reader.truth.levels["Diet"]) > 2
    ),
}.items():
    HUBER.holds_if(sentence, condition)


def check_centre_line(reader, text):
    assert reader.study.is_robust
    assert text == "Huber's, not the mean; residuals are clipped at 1.345 scales"


def check_centre_word(reader, word):
    """A robust test must name Huber's centre, and any other the mean."""
    assert ("Huber" in word) == reader.study.is_robust
