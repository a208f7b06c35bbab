"""Checks of each sentence of `report()`."""

import re

import numpy as np

from .directions import check_directions, check_setting, check_sized, short_claim
from .huber import check_centre_word, is_withheld
from .reading import Rules, listed, shows, shows_p
from .remarks import REMARKS

RESULTS = Rules(REMARKS)
_TESTS = {
    "signs": "sign-flipping bootstrap",
    "resampling": "studentised bootstrap",
    "pillai": "Pillai",
    "wilks": "Wilks",
    "lawley_hotelling": "Lawley-Hotelling",
}
_END = r"\.(?= [A-Z]|$)"
_FOR = r"For ([^,]+), (?:(averaged over \w+|at the average Age), )?"


def _is_mixed(reader):
    return len({test.calibration_ for test in reader.tests.values()}) > 1


def check_method(reader, method):
    statistic = reader.options["statistic"]
    if reader.study.is_bootstrap:
        kind = "bootstrap" if _is_mixed(reader) else _TESTS[reader.test.calibration_]
        robust = "robust " * reader.study.is_robust
        assert method == f"the {statistic} {robust}{kind} test"
    else:
        assert method == f"the modified functional {_TESTS[statistic]} test"


def check_hypothesis(reader, text):
    truth = reader.truth
    if reader.study.kind == "one sample":
        centre = "Huber's centre" if reader.study.is_robust else "mean"
        expected = f"{centre} = {reader.options['null_value']}"
    else:
        expected = " = ".join(truth.levels["Diet"])
    if "channel" in reader.options:
        channel = truth.channels[0]
        expected += f", in {channel}" if reader.in_summary else f" in {channel}"
    assert text == expected


def check_evidence(reader, text):
    """Check the resamples, or the F statistic."""
    if match := re.fullmatch(r"F\((\S+), (\S+)\) = (\S+)", text):
        row = reader.test.summary().to_frame().loc[reader.options["statistic"]]
        assert all(map(shows, match.groups(), row[["df1", "df2", "F"]]))
    elif match := re.fullmatch(r"all (\S+) sign patterns, enumerated", text):
        assert int(match[1].replace(",", "")) == 2 ** (reader.truth.n_subjects - 1)
    elif text.startswith("up to"):
        assert _is_mixed(reader)
        assert text == f"up to {reader.options['n_resamples']} resamples"
    else:
        noun = "random sign patterns" if reader.test.calibration_ == "signs" else "resamples"
        assert text == f"{reader.options['n_resamples']} {noun}"


def check_drivers(reader, names):
    p_values = reader.test.p_values_.drop("adaptive").dropna()
    if reader.test.calibration_ == "resampling":
        p_values = p_values.drop("ridge", errors="ignore")
    assert listed(names) == list(p_values.index[p_values == p_values.min()])
    return p_values.min()


@RESULTS(
    r"The hypothesis <T> was (rejected|not rejected) at the <N>% level by <T> "
    r"\((.+?), <P>, partial omega squared = <N>, N = <N>\)\."
)
def _decision(reader, hypothesis, verdict, level, method, evidence, p_value, size, n_subjects):
    check_hypothesis(reader, hypothesis)
    check_method(reader, method)
    check_evidence(reader, evidence)
    assert (verdict == "rejected") == reader.rejects
    assert np.isclose(float(level), 100 * reader.alpha)
    assert shows_p(p_value, reader.fitted.p_value_)
    assert shows(size, reader.fitted.effect_size_)
    assert int(n_subjects) == reader.truth.n_subjects


@RESULTS(r"This was driven by its (\w+) statistic(?:, which responds to <T>)? \(<P>\)\.")
@RESULTS(r"Its <T> statistics drove this result (equally) \(each <P>\)\.")
def _driven(reader, names, _, p_value):
    assert shows_p(p_value, check_drivers(reader, names))


@RESULTS(r"(?:Each of <N> \w+|The (?:term|comparison)) was tested by <T> \(N = <N>(?:; <T>)?\)\.")
def _family(reader, number, method, n_subjects, shared):
    assert int(number or 1) == len(reader.tests)
    assert int(n_subjects) == reader.whole.n_subjects
    check_method(reader, method)
    for part in shared.split("; ") if shared else ():
        if part.startswith("correction for multiplicity: "):
            check_correction(reader, part.partition(": ")[2])
        else:
            check_evidence(reader, part)


def check_correction(reader, text):
    default = "step-down" if reader.study.is_bootstrap else "Holm"
    assert {"auto": default, "holm": "Holm", "none": "no"}[
        reader.study.family["correction"]
    ] in text


_QUOTED = re.compile(
    r"(?:^|, | and )(.+?) \((?:(F\(.+?\) = \S+), )?(p [=<] \S+), partial omega squared = "
    r"([\d.]+)(?:, driven by ([^)]+))?\)"
)


@RESULTS(r"At the <N>% level, (.+? significant)\.")
def _verdicts(reader, level, text):
    assert np.isclose(float(level), 100 * reader.alpha)
    seen = []
    for clause in text.split("; "):
        for name, evidence, p_value, size, drivers in _QUOTED.findall(clause):
            reader.turn_to(name)
            seen.append(name)
            assert clause.endswith("not significant") == (reader.p_values[name] > reader.alpha)
            assert shows_p(p_value, reader.p_values[name])
            assert shows(size, reader.test.effect_size_)
            if evidence:
                check_evidence(reader, evidence)
            if drivers:
                check_drivers(reader, drivers)
    assert sorted(seen) == sorted(reader.tests)


@RESULTS(r"The (means|Huber centres) were adjusted for <T>\.")
def _adjusted(reader, centres, names):
    check_centre_word(reader, centres)
    assert listed(names) == reader.study.covariates


def _turn(reader, name, setting):
    reader.turn_to(name)
    if setting:
        check_setting(reader, setting)


@RESULTS(rf"(?:{_FOR}|After adjustment over the grid, )<N> intervals? of Axis \w+ significant\.")
def _interval_count(reader, name, setting, number):
    _turn(reader, name, setting)
    assert int(number) == len(reader.regions("interval"))


@RESULTS(
    rf"(?:{_FOR}a|A) cluster-mass test found (no|\d+) significant clusters? "
    r"\(cluster-forming threshold p = 0\.05\)\."
)
def _cluster_count(reader, name, setting, number):
    _turn(reader, name, setting)
    assert int(number.replace("no", "0")) == len(reader.regions("cluster"))


def enter_region(reader, kind, start, end):
    """Go to the significant region that has these ends, and return its row."""
    table = reader.regions(kind)
    (row,) = table[(table["start"] == float(start)) & (table["end"] == float(end))].itertuples()
    reader.places = np.arange(reader.truth.place(start), reader.truth.place(end) + 1)
    if reader.whole.hole is not None:
        assert not row.start <= reader.whole.hole[0] < row.end
    return row


def _carriers(reader, text):
    first, *others = text.split("; ")
    check_sized(reader, first.removeprefix("the clearest departure tested was that "))
    for other in others:
        if other.startswith("the limits also showed "):
            check_directions(reader, other.removeprefix("the limits also showed "), reader.places)
        else:
            centres = "Huber centres" if reader.study.is_robust else "means"
            widest = other.removeprefix(f"descriptively, where two {centres} were furthest apart, ")
            check_sized(reader, widest, is_widest=True)


@RESULTS(rf"(?:From <N> to|At) <N> \(<P>\), (.+?){_END}")
def _interval(reader, start, end, p_value, text):
    assert shows_p(p_value, enter_region(reader, "interval", start or end, end).p_value)
    _carriers(reader, text)


@RESULTS(rf"In the cluster (?:from <N> to|at) <N> \(mass = <N>, <P>\), (.+?){_END}")
def _cluster(reader, start, end, mass, p_value, text):
    row = enter_region(reader, "cluster", start or end, end)
    assert shows(mass, row.mass)
    assert shows_p(p_value, row.p_value)
    _carriers(reader, text)


@RESULTS(rf"The <N> weaker (interval|cluster)s were led by (.+?){_END}")
def _weaker(reader, number, kind, text):
    n_named = 0
    for part in text.split("; "):
        curve, rises = short_claim(reader, re.split(" from | at ", part)[0])
        for start, end in re.findall(r"(?:from (\S+) to|at) ([\d.]+)", part):
            enter_region(reader, kind, start or end, end)
            assert ((curve[reader.places] > 0) == rises).any()
            n_named += 1
    assert n_named == int(number)


@RESULTS(rf"(?:{_FOR}|In the sample, )((?:(?!\. ).)+?\((?:difference|slope|estimate) .+?){_END}")
def _lone_point(reader, name, setting, text):
    _turn(reader, name, setting)
    assert len(reader.regions("interval")) == len(reader.study.positions) == 1
    _carriers(reader, text)


@RESULTS(rf"Descriptively, where the sample departed most from the hypothesis, (.+?){_END}")
def _widest(reader, text):
    check_sized(reader, text, is_widest=True)


@RESULTS(rf"Descriptively, the largest departures in the sample were these: (.+?){_END}")
def _widest_of_each(reader, text):
    for part in text.split("; "):
        name, _, clause = part.removeprefix("for ").partition(", ")
        reader.turn_to(name)
        assert reader.p_values[name] <= reader.alpha
        check_sized(reader, clause, is_widest=True)


@RESULTS(
    r"Sizes are in the data's units[^%.]*?"
    r"(?:, with <N>% simultaneous confidence intervals \(CI\))?\."
)
def _sizes(reader, level):
    assert (level is None) == is_withheld(reader)
    assert level is None or np.isclose(float(level), 100 * (1 - reader.alpha))


@RESULTS(r"Locations follow for the 12 with the smallest p-values\.")
def _only_some(reader):
    assert len(reader.tests) > 12


@RESULTS(r"The test does not locate (?:the|an) effect\.")
def _not_located(reader):
    assert reader.rejects
    assert not reader.study.is_bootstrap


RESULTS.holds_if(
    "No interval was significant after adjustment over the grid.",
    lambda reader: reader.regions("interval").empty,
)
