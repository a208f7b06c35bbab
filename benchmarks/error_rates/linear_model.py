"""Error rates, coverage and power with covariates, slopes, missing visits and gaps."""

import numpy as np
import pandas as pd
from nilearn.mass_univariate import permuted_ols

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.rates import ALPHA, covers, percentages, quick_bootstrap
from benchmarks.samples.factorial import WAVE, waves
from benchmarks.samples.linear_model import DESIGNS, HARD_DESIGNS, Draw, visits
from benchmarks.samples.noise import group_labels, noise, per_curve
from benchmarks.tables import percent_by_test, show
from skfda_glht._tolerances import COUNT_SLACK

RUNS = 2000
POWER_RUNS = 1000
BAND_RUNS = 1000
EFFECT_HEIGHTS = {"a": 1.8, "b": 0.65, "a:b": 0.65}


def bootstrap(rng: np.random.Generator, missing: str = "available") -> glht.BootstrapGLHT:
    """Return the test that every cell uses, with a seed of its own."""
    return quick_bootstrap(int(rng.integers(2**32)), missing=missing)


def nilearn_rejects(sample: Draw, seed: int) -> bool:
    """Run nilearn's Freedman-Lane test of the largest t. Of three groups, it compares two."""
    tested, confounds = sample.regressors
    result = permuted_ols(tested, sample.X[:, :, 0], confounds, n_perm=39, random_state=seed)
    p_value = 10 ** -result["logp_max_t"].max()
    return bool(p_value <= ALPHA + COUNT_SLACK)


def size(cell: Cell) -> pd.DataFrame:
    """Measure the tests of a null term, and the coverage of its band, on the same samples."""
    rng = np.random.default_rng(seed_of(cell))
    design = (DESIGNS | HARD_DESIGNS)[cell["design"]]
    has_one_channel = cell["channels"] == 1
    runs = []
    covered = []
    for run in range(RUNS):
        sample = design.draw(cell["channels"], rng)
        test = design.estimator(test=bootstrap(rng)).fit(sample.X, sample.y, **sample.fit_options)
        if hasattr(test, "tests_"):  # a family of one term
            (test,) = test.tests_.values()
        events = (test.p_values_.dropna() <= ALPHA).to_dict()
        if has_one_channel and run < BAND_RUNS:
            covered.append(covers(test.confidence_band()))
        if has_one_channel and sample.regressors is not None:
            events["nilearn"] = nilearn_rejects(sample, seed=run)
        if has_one_channel and cell["design"] in HARD_DESIGNS:
            cautioned = any("leverage" in text or "they left" in text for text in test.cautions_)
            events["cautioned"] = cautioned
            events["rejected in silence"] = events["adaptive"] and not cautioned
        runs.append(events)
    # There is no ridge if any sample had a gap.
    tables = [percentages(pd.DataFrame(runs).dropna(axis=1))]
    if covered:
        tables.append(percentages(pd.DataFrame({"covered": covered})))
    return pd.concat(tables)


def coefficient_coverage(cell: Cell) -> pd.DataFrame:
    """Measure the band of all the coefficients of group * x, for 12 noisy and 20 subjects."""
    rng = np.random.default_rng(seed_of(cell))
    group = group_labels((12, 20))
    n_subjects = len(group)
    centred_group = group - 0.5
    true_coefficients = waves(np.array([2, 1, -1, 0.5]))
    covered = []
    for _ in range(BAND_RUNS):
        x = rng.uniform(0, 3, n_subjects)
        centred_x = x - x.mean()
        columns = [np.ones(n_subjects), centred_group, centred_x, centred_group * centred_x]
        X = noise("normal", n_subjects, cell["channels"], rng) * per_curve(2 - group)
        X += np.tensordot(np.column_stack(columns), true_coefficients, axes=1)
        model = glht.RegressionGLHT("group * x", terms="x", test=bootstrap(rng))
        model.fit(X, {"group": group.astype(bool), "x": x})
        covered.append(covers(model.confidence_band(), true_coefficients))
    return percentages(pd.DataFrame({"covered": covered}))


def power(cell: Cell) -> pd.DataFrame:
    """Measure "available" and "drop" on the same samples."""
    rng = np.random.default_rng(seed_of(cell))
    heights = {cell["term"]: cell["height"] / WAVE.max()}
    runs = []
    for _ in range(POWER_RUNS):
        sample = visits(n_channels=1, rng=rng, heights=heights, n_visits=cell["visits"])
        rejected = {}
        for missing in ("available", "drop"):
            test = glht.FactorialGLHT(cell["term"], test=bootstrap(rng, missing))
            test.fit(sample.X, sample.y, **sample.fit_options)
            rejected[missing] = test.p_value_.iloc[0] <= ALPHA
        runs.append(rejected)
    return percentages(pd.DataFrame(runs))


def size_cells() -> list[Cell]:
    """Return every design with one channel, and most of them with more."""
    with_gaps = [design for design in DESIGNS if design.startswith(("blinks", "dropouts"))]
    usual = [design for design in DESIGNS if design not in with_gaps and "equal" not in design]
    return [
        *all_combinations(design=DESIGNS, channels=[1]),
        *all_combinations(design=usual, channels=[6]),
        *all_combinations(design=usual, channels=[2]),
        *all_combinations(design=HARD_DESIGNS, channels=[1]),
        *all_combinations(design=[*with_gaps, "slope, lognormal predictor"], channels=[6]),
    ]


def main() -> None:
    """Run what is missing and print the tables."""
    cells = [
        {"visits": n_visits, "term": term, "height": height}
        for n_visits in (2, 3)
        for term, height in EFFECT_HEIGHTS.items()
    ]
    results = run_cells("linear_model_power", cells, power)
    show("Power", percent_by_test(results, ["visits", "term"]))

    results = run_cells("linear_model_bands", [{"channels": 1}], coefficient_coverage)
    show("Coverage of all coefficients", percent_by_test(results, "channels"))

    results = run_cells("linear_model_size", size_cells(), size)
    show("Size", percent_by_test(results, ["design", "channels"]))


if __name__ == "__main__":
    main()
