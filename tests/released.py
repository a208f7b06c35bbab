"""What a release offers and computes, as plain values, and the script that records it.

Only public names are used, so any release can run this file. With that release importable::

    python tests/released.py interface tests/data/released.json
    python tests/released.py pickles tests/data/fitted-2.pickle

The errors are symmetric and the groups hold 8 or more, where every calibration flips signs.
"""

import dataclasses
import inspect
import json
import math
import pickle
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import FourierBasis
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

import skfda_glht as glht
from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, PostHocGLHT

GRID = np.array([0, 1, 2.5, 3, 5])


def public_names():
    """Return every exported class and function by its dotted name."""
    found = {name: getattr(glht, name) for name in glht.__all__}
    for prefix, module in list(found.items()):
        if inspect.ismodule(module):
            del found[prefix]
            found |= {f"{prefix}.{name}": getattr(module, name) for name in module.__all__}
    return found


def parameters(function):
    """Return the name, kind and default of each parameter."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def interface():
    """Return the parameters of each function, class and method, and None for each attribute."""
    found = {}
    for name, member in public_names().items():
        found[name] = None if member is glht.Summary else parameters(member)  # not constructed
        for part in dir(member) if inspect.isclass(member) else ():
            if not part.startswith("_") and not hasattr(BaseEstimator, part):
                value = getattr(member, part)
                ours = inspect.isfunction(value) and part != "set_fit_request"
                found[f"{name}.{part}"] = parameters(value) if ours else None
    return found


def _errors(rng, sizes, *shape):
    """Each group's errors come in nearly mirrored pairs: no skew, and no tied distances."""
    halves = [rng.normal(size=(n // 2, *shape)).cumsum(axis=1) for n in sizes]
    mirrored = np.concatenate([sign * half for half in halves for sign in (1, -1)])
    return mirrored + 0.3 * rng.normal(size=mirrored.shape)


def samples():
    """Return the arguments of `fit` for each design."""
    rng = np.random.default_rng(0)
    y = np.repeat(["b", "a", "c"], [8, 10, 12])
    X = _errors(rng, [8, 10, 12], 5, 2) + np.outer(y == "a", [0, 0, 2, 6, 1])[..., None]
    names = {"argument_names": ["time"], "coordinate_names": ["hip", "knee"]}
    cells = pd.DataFrame({"diet": np.repeat(["low", "high"], 16), "sex": np.arange(32) // 8 % 2})
    visits = pd.DataFrame({"arm": np.repeat(["p", "q"], [24, 30]), "visit": np.tile([0, 1, 2], 18)})
    repeated = _errors(rng, [8, 10], 3, 5).reshape(54, 5) + 0.3 * visits[["visit"]].to_numpy()
    paired = _errors(rng, [10], 2, 5).reshape(20, 5) + np.tile([[0.0], [0.9]], (10, 5))
    two = {"y": y[:18]}
    return {
        "three": {"X": FDataGrid(X, GRID, **names), "y": y},
        "two": {"X": X[:18, :, 0], **two},
        "one": {"X": _errors(rng, [8], 5) + 0.7},
        "basis": {"X": FDataBasis(FourierBasis((0, 1), 3), X[:18, 1:4, 0] / [1, 2, 4]), **two},
        "surfaces": {"X": FDataGrid(X[:18, 1:].reshape(18, 4, 2, 1), [GRID[1:], [0, 1]]), **two},
        "cells": {"X": _errors(rng, [8] * 4, 5) + cells[["sex"]].to_numpy(), "y": cells},
        "paired": {"X": paired, "y": np.tile(["pre", "post"], 10), "subjects": np.arange(20) // 2},
        "trials": {
            "X": X[:18, :, 0].repeat(2, axis=0) + np.tile([[0.1], [-0.1]], (18, 5)),
            "y": y[:18].repeat(2),
            "subjects": np.arange(36) // 2,
        },
        "mixed": {"X": repeated, "y": visits, "subjects": np.arange(54) // 3},
    }


def estimators():
    """Return unfitted estimators by name; a name ends in that of its sample."""
    seeded = {"n_resamples": 199, "random_state": 0}
    bootstrap, baselines = partial(BootstrapGLHT, **seeded), glht.baselines
    found = {}
    for kind, make in {"functional": FunctionalGLHT, "bootstrap": bootstrap}.items():
        found |= {f"{kind}, {name}": make() for name in ("three", "surfaces", "trials")}
        found |= {
            f"{kind} contrast, three": make("a = (b + c) / 2", quadrature="uniform", alpha=0.1),
            f"{kind} null value, one": make(null_value=GRID / 10),
            f"{kind} null value, paired": make("post - pre", null_value=GRID / 10),
            f"{kind} factorial, cells": FactorialGLHT(test=make()),
            f"{kind} factorial, mixed": FactorialGLHT(test=make()),
            f"{kind} post hoc, three": PostHocGLHT(test=make()),
            f"{kind} post hoc, mixed": PostHocGLHT("consecutive", test=make(), factor="visit"),
            f"{kind} pipeline, two": make_pipeline(StandardScaler(), make()),
        }
    channels = {"control": "c", "per_variable": True, "correction": "holm"}
    return found | {
        "bootstrap enumerated, one": BootstrapGLHT(null_value=0, statistic="maximum"),
        "post hoc by channel, three": PostHocGLHT("versus_control", test=bootstrap(), **channels),
        "post hoc by sex, cells": PostHocGLHT(factor="diet", by="sex"),
        "FLH, three": baselines.FLH(),
        "ZZC, three": baselines.ZZC(),
        "Z, three": baselines.Z(),
        "GPH, three": baselines.GPH(**seeded),
        "QFZ, three": baselines.QFZ(**seeded),
        "QCZ, two": baselines.QCZ(**seeded),
        "PermutationMANOVA, three": baselines.PermutationMANOVA(**seeded),
    }


def fit(name, estimator):
    """Fit a copy of an estimator to the sample that its name ends in."""
    return clone(estimator).fit(**samples()[name.rpartition(", ")[2]])


def _model(sizes, rng):
    return rng.normal(size=(sum(sizes), 4)), np.arange(len(sizes)).repeat(sizes)


def calls():
    """Return calls of the public functions by name."""
    data, simulation, contrasts = samples(), glht.simulation, glht.contrasts
    small = partial(glht.datasets.make_curves, (8, 9), n_points=4, n_channels=2, delta=0.3)
    runs, pilot = {"n_runs": 20, "random_state": 0}, tuple(data["two"].values())
    levels, factors = ["a", "b", "c"], {"f": [0, 1], "g": ["x", "y", "z"]}
    wide = pd.DataFrame(pilot[0][:3], columns=GRID).assign(group=levels)
    long = wide.melt("group", var_name="t")
    return {
        "make_curves": partial(small, random_state=0, return_X_y=True),
        "load_coffee": lambda: (
            FunctionalGLHT().fit(*glht.datasets.load_coffee(return_X_y=True)).p_values_
        ),
        "basis": lambda: FunctionalGLHT().fit(**data["basis"]).p_values_,
        "from_wide": partial(glht.from_wide, wide),
        "from_long": partial(glht.from_long, long, curve="group", position="t", values="value"),
        "compare_tests": lambda: glht.compare_tests(*pilot, n_resamples=99, random_state=0).drop(
            columns="seconds"
        ),
        **{
            name: partial(getattr(contrasts, name), levels)
            for name in ("all_equal", "consecutive", "pairwise", "versus_control", "versus_mean")
        },
        "polynomial": partial(contrasts.polynomial, [0, 1, 4]),
        "linear_combination": partial(contrasts.linear_combination, levels, {"a": 1, "c": -1}),
        "main_effect": partial(contrasts.main_effect, factors, "g"),
        "interaction": partial(contrasts.interaction, factors, "f", "g"),
        "simulate_p_values": partial(
            simulation.simulate_p_values, FunctionalGLHT(), small, n_runs=2, random_state=0
        ),
        "rejection_rates": partial(simulation.rejection_rates, FunctionalGLHT(), small, **runs),
        "average_relative_error": partial(simulation.average_relative_error, [0.04, 0.07]),
        "power_curve": partial(simulation.power_curve, pilot, 1.0, [8, 16], **runs),
        "sample_size": partial(simulation.sample_size, _model, 0.6, **runs),
    }


def observe(value):
    """Return all that can be read from a result as JSON values, except the words of summaries."""
    if isinstance(value, Pipeline):
        return observe(value[-1])
    if isinstance(value, BaseEstimator):
        return _observe_estimator(value)
    if isinstance(value, glht.Summary | glht.Diagnosis):
        return observe(value.to_frame())
    if isinstance(value, glht.Equivalence):
        return observe(value.summary())
    if dataclasses.is_dataclass(value):
        return observe(
            {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.name[0] != "_"}
        )
    if isinstance(value, FDataGrid):
        parts = ["data_matrix", "grid_points", "sample_names", "argument_names", "coordinate_names"]
        return {name: observe(getattr(value, name)) for name in parts}
    if isinstance(value, pd.DataFrame):
        columns = {str(observe(name)): observe(column.tolist()) for name, column in value.items()}
        return {"index": observe(value.index.tolist()), "columns": columns}
    if isinstance(value, pd.Series):
        return {"index": observe(value.index.tolist()), "values": observe(value.tolist())}
    if isinstance(value, np.ndarray | np.generic):
        return observe(value.tolist())
    if isinstance(value, dict):
        return {str(name): observe(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [observe(item) for item in value]
    return float(f"{value:.12g}") if isinstance(value, float) else value


def _observe_estimator(estimator):
    names = [name for name in dir(estimator) if name.endswith("_") and not name.startswith("_")]
    seen = {name: getattr(estimator, name) for name in names if hasattr(estimator, name)}
    if "p_values_" in seen:
        seen["summary"] = estimator.summary()
    if "tests_" in seen:
        seen["tests_"] = {name: test.p_values_ for name, test in seen["tests_"].items()}
    if "significant_intervals_" in seen and hasattr(estimator, "confidence_band"):
        seen["confidence_band"] = estimator.confidence_band(0.9)
    return observe({name: value for name, value in seen.items() if name != "cautions_"})


def differences(recorded, found, path=""):
    """List where `found` departs from `recorded`. Its dicts may have gained entries."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        if [name for name in found if name in recorded] != list(recorded):
            return [f"{path}: {list(recorded)} became {list(found)}"]
        pairs = [(recorded[name], found[name], f"{path}/{name}") for name in recorded]
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        pairs = [(old, found[i], f"{path}/{i}") for i, old in enumerate(recorded)]
    else:
        same = type(recorded) is type(found) and (
            math.isclose(recorded, found, rel_tol=1e-10, abs_tol=1e-13)
            or repr(recorded) == repr(found)
            if isinstance(recorded, float)
            else recorded == found
        )
        return [] if same else [f"{path}: {recorded!r} became {found!r}"]
    return [line for pair in pairs for line in differences(*pair)]


def additions():
    """Return what format 2 can hold and format 1 could not."""
    rng, bootstrap = (
        np.random.default_rng(0),
        partial(BootstrapGLHT, n_resamples=99, random_state=0),
    )
    X, ids = rng.normal(size=(40, 4)), np.arange(40) // 2
    table = pd.DataFrame({"group": ids % 2 == 0, "age": rng.normal(size=20)[ids]})
    gapped = np.where(rng.random(X.shape) < 0.05, np.nan, X)
    regression = glht.RegressionGLHT("group * age", test=bootstrap(missing="available"))
    resampled = bootstrap(null_value=1, calibration="resampling").fit(np.exp(X))
    found = {
        "regression": regression.fit(gapped, table, subjects=ids),
        "covariates": FunctionalGLHT(missing="drop").fit(gapped, ids % 2, covariates=table["age"]),
        "resampling": resampled,
        "rotations": bootstrap(null_value=0, calibration="rotations").fit(X[:4]),
        "few patterns": PostHocGLHT(test=bootstrap(), correction="none").fit(X[:9], ids[:18:2] % 3),
        "equivalence": resampled.equivalence(2),
        "diagnosis": glht.diagnose(gapped),
        "normative band": glht.NormativeBand().fit(X),
    }
    return {f"added {name}": value for name, value in found.items()}


def objects():
    """Return an object of every kind that a user may pickle, by name."""
    unfitted = estimators()
    found = {name: fit(name, estimator) for name, estimator in unfitted.items()}
    for name in {type(estimator): name for name, estimator in unfitted.items()}.values():
        found[f"unfitted {name}"] = unfitted[name]
    for name in ("functional factorial, cells", "bootstrap post hoc, mixed"):
        found[f"member of {name}"] = next(iter(found[name].tests_.values()))
    return (
        found
        | additions()
        | {
            "summary": found["bootstrap, three"].summary(),
            "summary of a family": found["bootstrap post hoc, three"].summary(),
            "band": found["bootstrap, three"].confidence_band(),
            "sample size": calls()["sample_size"](),
        }
    )


def write_interface(path):
    """Write the interface and the seeded results, one entry a line."""
    results = {name: fit(name, estimator) for name, estimator in estimators().items()}
    results |= {name: call() for name, call in calls().items()}
    write_entries(path, {"interface": interface(), "results": observe(results)})


def write_entries(path, sections):
    """Write a dict of dicts as JSON, one entry a line."""
    parts = [
        f'"{title}": {{\n' + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in part.items()) + "\n}"
        for title, part in sections.items()
    ]
    path.write_text("{" + ",\n".join(parts) + "}\n", "utf-8")


def write_pickles(path):
    """Write a dict that holds, for each name, an object and what it showed as JSON text."""
    stored = {name: (value, json.dumps(observe(value))) for name, value in objects().items()}
    path.write_bytes(pickle.dumps(stored, protocol=4))


if __name__ == "__main__":
    {"interface": write_interface, "pickles": write_pickles}[sys.argv[1]](Path(sys.argv[2]))
