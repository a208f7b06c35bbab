"""Pickles from every release must keep opening. `released.py` writes a file for a new format."""

import copy
import doctest
import functools
import inspect
import io
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import joblib
import matplotlib.pyplot as plt
import numpy as np
import pytest
import released_2
from numpy.testing import assert_allclose
from released import differences, fit, objects, observe, public_names
from sklearn.base import BaseEstimator, clone
from sklearn.pipeline import Pipeline

import skfda_glht as glht
from skfda_glht._storage.stored import FORMAT

DATA = Path(__file__).parent / "data"
FIRST = DATA / "fitted-1.pickle"
SECOND_RELEASE = DATA / "fitted-2-whole.pickle"
FILES = sorted(set(DATA.glob("fitted-*.pickle")) - {FIRST, SECOND_RELEASE})
CLASSES = {name: kind for name, kind in public_names().items() if inspect.isclass(kind)}
PRIVATE = re.compile(rb"skfda_glht(?:\.\w+)*\._\w+")
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def made():
    return objects()


def through_joblib(value):
    file = io.BytesIO()
    joblib.dump(value, file)
    file.seek(0)
    return joblib.load(file)


def through_pickle(value):
    return pickle.loads(pickle.dumps(value))


def ours(value):
    """Return an object, or the last step of a pipeline, whose own defaults are scikit-learn's."""
    return value[-1] if isinstance(value, Pipeline) else value


def words(value):
    """Return every printed form of an object."""
    value = ours(value)
    if isinstance(value, glht.Summary):
        return [repr(value), value.report(), value.to_html(), value.to_latex(), value.cautions]
    return [repr(value), *(words(value.summary()) if hasattr(value, "p_values_") else [])]


def test_the_first_file_keeps_its_results():
    """It lists (estimator, its p-values, the upper limits of its band or None)."""
    for estimator, p_values, upper in pickle.loads(FIRST.read_bytes()):
        assert_allclose(estimator.p_values_, p_values, rtol=1e-12)
        assert estimator.summary().report()
        assert len(estimator.means_) == len(estimator.classes_)
        if upper is not None:
            assert_allclose(estimator.confidence_band().upper.data_matrix, upper, rtol=1e-9)


@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_objects_of_the_second_release_give_their_bands_and_clusters():
    stored = pickle.loads(SECOND_RELEASE.read_bytes())
    for name, recorded in released_2.recorded()["results"].items():
        assert not differences(recorded, released_2.observe(stored[name]), name)
        assert all(words(stored[name])[:4]), name


@each_file
@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_stored_objects_open_whole(path, made):
    for name, (value, seen) in pickle.loads(path.read_bytes()).items():
        assert not differences(json.loads(seen), observe(value), name)
        assert all(words(value)[:4]), name
        attributes = [a for a in dir(value) if a[0] != "_" and hasattr(value, a)]
        assert attributes == [a for a in dir(made[name]) if a[0] != "_" and hasattr(made[name], a)]
        again = pickle.dumps(value)
        assert not PRIVATE.findall(again), name
        assert words(pickle.loads(again)) == words(value), name


@each_file
@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_stored_estimators_can_be_cloned_and_refitted(path, made):
    for name, (value, _) in pickle.loads(path.read_bytes()).items():
        if name.startswith("added"):  # these have samples of their own
            continue
        if isinstance(value, BaseEstimator) and not name.startswith("member"):
            assert repr(ours(clone(value))) == repr(ours(made[name]))
        if isinstance(value, BaseEstimator):
            refitted, before = fit(name, value), made[name.removeprefix("unfitted ")]
            refitted, before = ours(refitted), ours(before)
            expected = fit(name, before) if name.startswith("member") else before
            assert_allclose(refitted.p_values_, expected.p_values_, rtol=1e-10, err_msg=name)


@each_file
@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_stored_objects_plot_and_select(path):
    stored = {name: value for name, (value, _) in pickle.loads(path.read_bytes()).items()}
    plots = [
        stored["functional factorial, mixed"].plot(),
        stored["bootstrap null value, paired"].plot(),
        stored["bootstrap null value, paired"].plot("pointwise"),
        stored["bootstrap post hoc, three"].plot(),
        stored["sample size"].plot(),
    ]
    assert all(np.ravel(axes)[0].has_data() for axes in plots)
    plt.close("all")
    row = stored["band"].estimate.sample_names[1]
    assert set(stored["band"].select(row).to_frame()["contrast"]) == {row}
    assert int(stored["sample size"]) == stored["sample size"].group_sizes[0]


@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_files_open_in_a_process_that_has_imported_nothing():
    code = (
        "import pickle, sys\n"
        "for path in sys.argv[1:]:\n"
        "    stored = pickle.load(open(path, 'rb'))\n"
        "    print(stored['bootstrap factorial, mixed'][0].summary().report())"
    )
    run = subprocess.run([sys.executable, "-c", code, *FILES], capture_output=True, text=True)
    opened = [pickle.loads(path.read_bytes())["bootstrap factorial, mixed"][0] for path in FILES]
    assert run.stdout.splitlines() == [test.summary().report() for test in opened], run.stderr


@pytest.mark.parametrize("trip", [through_pickle, through_joblib, copy.copy, copy.deepcopy])
def test_round_trips_are_whole(trip, made):
    for name, value in made.items():
        again = trip(value)
        assert vars(again).keys() == vars(value).keys(), name
        assert not differences(observe(value), observe(again), name)
        assert repr(again) == repr(value), name


def test_stored_functions_and_classes_are_found():
    """The file holds `public_names()` of 9e4613c, as a pickled Pipeline or partial would."""
    stored = pickle.loads((DATA / "public-names-2.pickle").read_bytes())
    assert stored.items() <= public_names().items()


class Subclass(glht.FunctionalGLHT):
    pass


@pytest.mark.parametrize("trip", [through_pickle, copy.copy, copy.deepcopy])
def test_a_subclass_stays_itself(trip):
    assert type(trip(Subclass())) is Subclass


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_every_protocol_serves(protocol):
    stored = pickle.dumps(glht.BootstrapGLHT(alpha=0.1), protocol)
    assert pickle.loads(stored).alpha == 0.1
    assert not PRIVATE.findall(stored)


def test_a_field_is_stored_only_if_it_is_used_and_an_unknown_one_is_refused(made):
    state = made["bootstrap, three"].__getstate__()
    assert "names" not in state["_outcome"]["result"]  # which 9e4613c does not know
    state["_outcome"]["result"]["newer"] = 1
    with pytest.raises(ValueError, match=r"newer release.*Upgrade"):
        glht.BootstrapGLHT().__setstate__(state)


def test_no_pickle_names_a_private_module(made):
    assert PRIVATE.findall(FIRST.read_bytes())
    assert not PRIVATE.findall(pickle.dumps(made))


@pytest.mark.parametrize("name", CLASSES)
def test_what_a_public_class_makes_in_its_example_is_stored_plainly(name, monkeypatch):
    """This reaches every exported class, whether or not `released.py` knows it."""
    kind, instances = CLASSES[name], []
    initialize = kind.__init__

    @functools.wraps(initialize)
    def note(self, *args, **kwargs):
        initialize(self, *args, **kwargs)
        instances.append(self)

    namespace = dict(vars(sys.modules[kind.__module__]))
    with monkeypatch.context() as patch:
        patch.setattr(kind, "__init__", note)
        for example in doctest.DocTestParser().get_examples(kind.__doc__):
            if example.exc_msg is None:
                exec(example.source, namespace)
    plt.close("all")
    assert instances
    assert not PRIVATE.findall(pickle.dumps(instances))
    assert words(through_pickle(instances[0])) == words(instances[0])
    newer = {**instances[0].__getstate__(), "_format": FORMAT + 1}
    with pytest.raises(ValueError, match=f"format {FORMAT + 1} by a newer release.*Upgrade"):
        kind.__new__(kind).__setstate__(newer)


@pytest.mark.parametrize("trip", [through_pickle, through_joblib, copy.deepcopy])
def test_a_family_holds_its_curves_once(trip):
    X, y = np.random.default_rng(0).normal(size=(40, 2000)), np.arange(40) % 4
    test = glht.BootstrapGLHT(n_resamples=19, random_state=0)
    family = glht.PostHocGLHT(test=test).fit(X, y)
    assert len(pickle.dumps(trip(family))) < 2.5 * X.nbytes  # six copies, if each had its own


@pytest.mark.usefixtures("pandas_of_the_pickles")
@pytest.mark.parametrize("name", ["fitted-1-whole", "fitted-2"])
def test_a_stored_result_cites_the_version_that_fitted_it(name):
    stored = pickle.loads((DATA / f"{name}.pickle").read_bytes())
    fitted = [value for value, _ in stored.values() if hasattr(value, "p_values_")]
    assert fitted
    assert all("skfda-glht 0.1.0" in each.summary().methods() for each in fitted)
