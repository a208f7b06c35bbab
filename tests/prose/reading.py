"""Read a text sentence by sentence. Each must be of a known kind, and pass that kind's check."""

import re
from decimal import Decimal

import numpy as np

from .truth import HuberTruth, Truth

PARTS = {
    "N": r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?|-?inf",  # a number
    "P": r"p [=<] [\d.e-]*\d",
    "L": r"[DSK][a-d]",  # a level
    "T": r"(?:(?!\. )[^()])+?",  # any part of a sentence, without brackets
}


class Rules:
    """Patterns with their checks. In a pattern, <N> and its like stand for a group of `PARTS`."""

    def __init__(self, *inherited):
        self.rules = [rule for rules in inherited for rule in rules.rules]

    def __call__(self, pattern):
        expanded = re.sub(r"<([A-Z])>", lambda match: f"({PARTS[match[1]]})", pattern)

        def register(check):
            self.rules.append((re.compile(expanded), check))
            return check

        return register

    def holds_if(self, text, condition):
        """Add a sentence without numbers, which may be said only under a condition."""

        @self(re.escape(text))
        def check(reader):
            assert condition(reader), text

    def read(self, reader, text):
        while text:
            found = [(match, check) for rule, check in self.rules if (match := rule.match(text))]
            assert found, f"No check knows: {text[:200]}"
            match, check = found[0]
            try:
                check(reader, *match.groups())
            except (AssertionError, KeyError, ValueError, IndexError) as error:
                raise AssertionError(f"False: {match[0]} ({error})") from error
            text = text[match.end() :].lstrip()


class Reader:
    """The study, its fit, and the hypothesis and region that the text has come to."""

    def __init__(self, study, fitted):
        self.study = study
        self.fitted = fitted
        self.options = study.options
        self.alpha = study.options["alpha"]
        self.is_family = hasattr(fitted, "tests_")
        self.tests = fitted.tests_ if self.is_family else {None: fitted}
        self.p_values = fitted.p_value_.to_dict() if self.is_family else {None: fitted.p_value_}
        self.whole = Truth(study)
        self.channel_noun = "channel" if len(study.positions) > 1 else "feature"
        self.in_summary = False  # whose table shows more statistics than a paragraph quotes
        self._known = {}
        self.turn_to(next(iter(self.tests)))

    def turn_to(self, name):
        self.name = name
        self.test = self.tests[name]
        channel = self.test.channel
        self.truth = self.once(("truth", channel), lambda: self._truth_of(channel))
        self.places = np.arange(len(self.study.positions))

    def _truth_of(self, channel):
        if self.study.is_robust:
            return HuberTruth(self.study, self.fitted, channel)
        return Truth(self.study, channel)

    def once(self, key, make):
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def regions(self, kind, *, of_all=False):
        """Return the significant intervals or clusters of the hypothesis, or of all."""
        if kind == "cluster":
            table = self.once(kind, lambda: self.fitted.clusters())
            table = table[table["p_value"] <= self.alpha]
        else:
            table = self.once(kind, lambda: self.fitted.significant_intervals_)
        return table[table["hypothesis"] == self.name] if self.is_family and not of_all else table

    @property
    def rejects(self):
        return min(self.p_values.values()) <= self.alpha

    @property
    def finds_anything(self):
        shows_all = self.in_summary and not self.is_family
        rejects = self.fitted.p_values_.min() <= self.alpha if shows_all else self.rejects
        if rejects or not self.study.is_bootstrap:
            return rejects
        kinds = ["interval", "cluster"] if self.study.clusters is True else ["interval"]
        return any(len(self.regions(kind, of_all=True)) for kind in kinds)


def shows(text, value):
    """Tell whether a number is the value, to the last digit that it shows."""
    shown = Decimal(text.replace(",", ""))
    if not shown.is_finite():
        return float(shown) == value
    if "." not in text:  # a whole number may be rounded to tens or more
        shown = shown.normalize()
    return abs(float(shown) - value) <= 0.5001 * 10.0 ** shown.as_tuple().exponent


def shows_p(text, value):
    _, relation, number = text.split()
    return value < float(number) if relation == "<" else shows(number, value)


def listed(text):
    """Return the items of "a, b and c"."""
    return re.split(", | and ", text)
