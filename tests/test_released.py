"""Programs written against any release keep working, with the same results."""

import json
from pathlib import Path

import pytest
import released_2
from released import calls, differences, estimators, fit, interface, observe, parameters

RECORDED = json.loads((Path(__file__).parent / "data" / "released.json").read_text("utf-8"))
SECOND = released_2.recorded()
SAMPLES_WITH_CHANNELS = {
    "three",
    "adjusted",
    "gapped",
    "gapped and adjusted",
    "predictors",
    "gapped predictors",
    "many channels",
    "too many channels",
}


def uncorrected(name, changes):
    """Leave out the effect sizes of several channels, which the releases overstated.

    `statistics/test_effect_size.py` checks the corrected ones.
    """
    kind, _, sample = name.rpartition(", ")
    if sample not in SAMPLES_WITH_CHANNELS or "one channel" in kind or "by channel" in kind:
        return changes
    return [change for change in changes if "effect_size" not in change.partition(":")[0]]


def broken(old, new):
    """Name the parameters that were removed, moved or changed, or added so as to break a call."""
    old_names = [name for name, _, _ in old]
    lost = [
        p[0]
        for i, p in enumerate(old)
        if p not in (new if p[1] in ("KEYWORD_ONLY", "VAR_KEYWORD") else new[i : i + 1])
    ]
    return lost + [
        name
        for name, kind, default in new
        if name not in old_names and (kind != "KEYWORD_ONLY" or default is None)
    ]


@pytest.mark.parametrize("release", [RECORDED, SECOND], ids=["e17286e", "9e4613c"])
def test_names_and_parameters_are_kept(release):
    now = interface()
    assert not release["interface"].keys() - now.keys()
    changes = {
        name: broken(old, now[name] or [])
        for name, old in release["interface"].items()
        if old is not None
    }
    assert not {name: change for name, change in changes.items() if change}


@pytest.mark.parametrize("name", RECORDED["results"])
def test_seeded_results_are_kept(name):
    result = fit(name, estimators()[name]) if name in estimators() else calls()[name]()
    assert not uncorrected(name, differences(RECORDED["results"][name], observe(result)))


@pytest.mark.parametrize("name", SECOND["results"])
def test_seeded_results_of_the_second_release_are_kept(name):
    result = released_2.makers()[name]()
    assert not uncorrected(name, differences(SECOND["results"][name], released_2.observe(result)))


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (lambda a, b=1, *, new=0, c=2: 0, []),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, b=3, *, c=2: 0, ["b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, new=0, b=1, *, c=2: 0, ["b", "new"]),
        (lambda a, b=1, *, c=2, new: 0, ["new"]),
    ],
)
def test_only_additions_to_parameters_pass(changed, expected):
    assert broken(parameters(lambda a, b=1, *, c=2: 0), parameters(changed)) == expected


def test_only_additions_to_results_pass():
    old = {"a": [0.5], "b": 1}
    assert not differences(old, {**old, "c": 2})
    for change in ({"a": [0.5 + 1e-9]}, {"a": [0.5, 1]}, {"a": [float("nan")]}, {"b": 1.0}):
        assert differences(old, old | change)
    assert differences(old, {"a": [0.5]})
    assert differences(old, {"b": 1, "a": [0.5]})
