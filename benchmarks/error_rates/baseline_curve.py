"""A baseline curve as covariate: its error rate, and its power beside the two usual ways out."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, covers, percentages, quick_bootstrap
from benchmarks.samples.noise import group_labels, noise, per_curve
from benchmarks.samples.real import tracts_at_two_visits
from benchmarks.tables import percent_by_test, show

RUNS = 1000
_GROUP = group_labels([8, 20])
_SPREAD = per_curve(np.where(_GROUP == 0, 2.0, 1.0))  # of what the baseline does not explain


def draw(cell: Cell, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return the baseline and the later curves of 8 noisy and 20 subjects, without an effect.

    They have the cell's `correlation` in the larger group. Real tracts have their own: they are
    drawn with replacement, and what their regression leaves is scaled, under a random sign.
    """
    if cell["errors"] == "tracts":
        first, second = tracts_at_two_visits()
        first, second = first - first.mean(axis=0), second - second.mean(axis=0)
        fitted = first * (first * second).sum(axis=0) / (first**2).sum(axis=0)
        drawn = rng.integers(len(first), size=len(_GROUP))
        signs = per_curve(rng.choice([-1, 1], len(_GROUP)))
        later = fitted[drawn] + (second - fitted)[drawn] * signs * _SPREAD
        return first[drawn] / second.std(), later / second.std()
    kind, group = ("shapes", 2) if cell["errors"] == "rough" else (cell["errors"], 0)
    before, errors = (noise(kind, len(_GROUP), cell["channels"], rng, group=group) for _ in "12")
    correlation = cell.get("correlation", 0.7)
    return before, correlation * before + np.sqrt(1 - correlation**2) * errors * _SPREAD


def size(cell: Cell) -> pd.DataFrame:
    """Test equal groups, whose baselines may differ; also by windows, and with a band."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        before, later = draw(cell, rng)
        if cell["case"] == "baselines differ":
            before, later = before + per_curve(_GROUP), later + 0.7 * per_curve(_GROUP)
        if cell["case"] == "gaps":
            for curve in np.flatnonzero(rng.random(len(before)) < 1 / 3):
                first = rng.integers(before.shape[1])
                before[curve, first : first + 10] = np.nan
        test = quick_bootstrap(
            int(rng.integers(2**32)), missing="available", robust=cell["case"] == "robust"
        )
        test.fit(later, _GROUP, covariates={"baseline": before})
        events = (test.p_values_ <= ALPHA).to_dict()
        if cell["case"] != "robust":
            events["windows"] = len(test.windows()) > 0
            events["band covers"] = covers(test.confidence_band())
        runs.append(events)
    return percentages(pd.DataFrame(runs))


def slopes(cell: Cell) -> pd.DataFrame:
    """Test that the groups' slopes are equal, as they are; and a slope of zero."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        before, later = draw(cell, rng)
        unrelated, _ = draw(cell, rng)
        model = glht.RegressionGLHT(
            "group * baseline + unrelated",
            terms=["group:baseline", "unrelated"],
            test=quick_bootstrap(int(rng.integers(2**32))),
        )
        model.fit(later, {"group": _GROUP, "baseline": before, "unrelated": unrelated})
        runs.append((model.p_value_ <= ALPHA).to_dict())
    return percentages(pd.DataFrame(runs))


def power(cell: Cell) -> pd.DataFrame:
    """Add a broad bump to the noisy group, and test it in three ways."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        before, later = draw(cell, rng)
        t = np.linspace(0, 1, later.shape[1])[:, np.newaxis]
        later += cell["height"] * per_curve(_GROUP == 0) * np.exp(-(((t - 0.5) / 0.25) ** 2))
        test = quick_bootstrap(int(rng.integers(2**32)))
        p_values = {
            "covariate": test.fit(later, _GROUP, covariates={"baseline": before}).p_value_,
            "change scores": test.fit(later - before, _GROUP).p_value_,
            "ignored": test.fit(later, _GROUP).p_value_,
        }
        runs.append({name: p_value <= ALPHA for name, p_value in p_values.items()})
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the tables."""
    keys = ["case", "errors", "channels"]
    settings = [("plain", errors, 1) for errors in ("normal", "rough", "heavy", "skewed", "tracts")]
    settings += [("plain", "normal", 3), ("plain", "real", 2)]
    settings += [(case, "normal", 1) for case in ("baselines differ", "gaps", "robust")]
    show(
        "Size", percent_by_test(run_cells("baseline_size", cells_from(keys, settings), size), keys)
    )

    cells = all_combinations(errors=["normal", "tracts"], channels=[1])
    show("Size for slopes", percent_by_test(run_cells("baseline_slopes", cells, slopes), "errors"))

    keys = ["errors", "channels", "correlation", "height"]
    settings = [("rough", 1, 0.3, 2.0), ("rough", 1, 0.6, 2.0), ("rough", 1, 0.9, 1.2)]
    settings += [("normal", 1, 0.3, 2.0), ("normal", 1, 0.6, 2.0), ("normal", 1, 0.9, 1.2)]
    settings += [("tracts", 1, 0.0, 1.2)]
    results = run_cells("baseline_power", cells_from(keys, settings), power)
    show("Power", percent_by_test(results, keys))


if __name__ == "__main__":
    main()
