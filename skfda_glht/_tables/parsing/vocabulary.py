"""What the usual headers of tables, and names of dimensions, mean.

`_USES_OF_WORDS` lists each word once, with the questions for which it counts. The questions follow
it, and add the forms that are no plain words. None of them minds letter case, except `is_well`.
"""

import re
from collections.abc import Callable, Hashable
from typing import Any

# The three answers of `role_of`: what lies along a dimension of this name.
_CURVES = "curves"
_CHANNELS = "channels"
_POINTS = "points"

# The other uses of a word, with the questions that go by them.
_AXIS = "axis"  # names_an_axis
_TIME = "time"  # names_a_time
_PERIOD = "period"  # is_time_unit and marks_a_position, in the plural too
_UNIT = "unit"  # names_a_unit
_ID_ALONE = "id alone"  # names_an_id, as the whole header
_ID_ENDING = "id ending"  # names_an_id, as its last word
_SUBJECT = "subject"  # names_a_subject
_TRAIT = "trait"  # names_a_trait
_DESCRIPTION = "description"  # describes_a_curve
_POSITION_MARK = "position mark"  # marks_a_position
_SUBJECT_MARK = "subject mark"  # marks_a_subject
_CHANNEL_MARK = "channel mark"  # marks_a_channel
_STEP = "step"  # is_axis_word, as are the words of points, axes, times and position marks

_USES_OF_WORDS = {
    # Who or what was measured.
    "subject": (_CURVES, _SUBJECT, _SUBJECT_MARK, _TRAIT, _DESCRIPTION, _ID_ALONE),
    "participant patient": (_CURVES, _SUBJECT, _SUBJECT_MARK, _TRAIT, _DESCRIPTION),
    "animal": (_CURVES, _SUBJECT, _SUBJECT_MARK, _TRAIT),
    "person mouse rat": (_CURVES, _SUBJECT, _SUBJECT_MARK),
    "subj well": (_CURVES, _SUBJECT_MARK),
    "individual mice specimen": (_CURVES, _SUBJECT),
    "curve case instance": (_CURVES,),
    "sample": (_SUBJECT_MARK, _TRAIT, _ID_ALONE, _STEP),
    "site": (_SUBJECT_MARK, _TRAIT),
    "p m sub control ctrl treated wt ko plant plot station logger probe cell": (_SUBJECT_MARK,),
    # Repeated measurements.
    "rep replicate": (_CURVES, _SUBJECT_MARK, _TRAIT),
    "trial session visit": (_CURVES, _TRAIT, _STEP),
    "epoch repeat repetition observation obs scan stride": (_CURVES, _STEP),
    "run batch block": (_TRAIT, _STEP),
    # Ids and groups.
    "id": (_CURVES, _SUBJECT, _SUBJECT_MARK, _TRAIT, _DESCRIPTION, _ID_ENDING),
    "index": (_TRAIT, _DESCRIPTION, _ID_ENDING),
    "no nr number row": (_TRAIT, _ID_ENDING),
    "group": (_CURVES, _SUBJECT, _TRAIT, _DESCRIPTION, _ID_ALONE),
    "label class": (_SUBJECT, _TRAIT, _DESCRIPTION, _ID_ALONE),
    "condition treatment": (_CURVES, _TRAIT, _DESCRIPTION),
    # One number, or one label, for a whole curve.
    "target sex gender score bmi": (_TRAIT, _DESCRIPTION),
    "age": (_TRAIT, _DESCRIPTION, _STEP),
    "weight mass height length size iq speed temp temperature ph": (_TRAIT,),
    "dose": (_TRAIT, _STEP),
    "conc concentration covariate cov outcome auc mean sd": (_TRAIT,),
    # Channels.
    "sensor": (_CHANNELS, _CHANNEL_MARK, _SUBJECT_MARK),
    "ch chan channel marker roi electrode": (_CHANNELS, _CHANNEL_MARK),
    "variable var": (_CHANNELS, _STEP),
    "joint muscle component coordinate coord axis axes": (_CHANNELS,),
    "emg pc": (_CHANNEL_MARK,),
    # Time.
    "time": (_POINTS, _AXIS, _TIME, _POSITION_MARK),
    "timestamp": (_POINTS, _AXIS, _TIME),
    "date datetime": (_POINTS, _TIME),
    "timecode clock elapsed": (_TIME,),
    "duration": (_TIME, _TRAIT),
    "timepoint timestep doy": (_POINTS,),
    "year": (_POINTS, _PERIOD, _TRAIT),
    "minute hour day week month": (_POINTS, _PERIOD, _TIME),
    "minutes hours days weeks months": (_TIME,),
    "t second ms": (_POINTS, _AXIS, _POSITION_MARK),
    "seconds": (_AXIS, _POSITION_MARK),
    "sec min": (_POINTS, _POSITION_MARK),
    "s": (_POSITION_MARK, _SUBJECT_MARK),
    "secs mins h hr hrs d wk wks": (_POSITION_MARK,),
    # Spectra.
    "nm hz ppm": (_POINTS, _AXIS, _POSITION_MARK, _UNIT),
    "cm-1": (_AXIS, _POSITION_MARK, _UNIT),
    "m/z": (_AXIS, _UNIT),
    "ev": (_POSITION_MARK, _UNIT),
    "wavelength wavenumber frequency freq": (_POINTS, _AXIS),
    "lambda": (_AXIS,),
    "wl": (_POSITION_MARK,),
    # Space, and other positions.
    "x": (_POINTS, _AXIS, _POSITION_MARK, _TRAIT),
    "y z lat latitude lon longitude": (_POINTS, _TRAIT),
    "frame pos": (_POINTS, _AXIS, _POSITION_MARK),
    "position percent pct depth": (_POINTS, _AXIS),
    "point": (_POINTS, _POSITION_MARK),
    "node distance": (_POINTS,),
    "frames % cycle phase grid": (_AXIS,),
    "v f": (_POSITION_MARK,),
    "step lag bin band wave wn mz cm mm tp zt ct pnd slice segment col column feature": (_STEP,),
    "gait stance study": (_STEP,),
    "zeit stunde tag woche temps heure jour semaine tiempo hora dia día semana tijd dag": (_STEP,),
}


def _words_used_as(use: str) -> list[str]:
    return [word for words, uses in _USES_OF_WORDS.items() if use in uses for word in words.split()]


def _any_word(use: str) -> str:
    """Return a regular expression for any one of the words that have this use."""
    return f"({'|'.join(map(re.escape, _words_used_as(use)))})"


def _matching(pattern: str) -> Callable[[Any], bool]:
    """Make the question whether a whole header, as text, fits a regular expression."""
    compiled = re.compile(pattern, re.IGNORECASE)
    return lambda header: bool(compiled.fullmatch(str(header)))


def _containing(words: str) -> Callable[[Any], bool]:
    """Make the question whether a header has one of the words, with no letter next to it."""
    return _matching(rf"(.*[\W_\d])?({words})([\W_\d].*)?")


# A header of positions, perhaps with its unit: "Time (s)", "% gait cycle", "freq_hz".
names_an_axis = _matching(
    rf"({_any_word(_AXIS)}|% ?(gait|cycle|stance).*|wave ?(numbers?|lengths?))"
    r"([ _]*[(\[].*|_(s|ms|nm|hz|pct))?"
)
# "Date of visit", "days_since_birth".
names_a_time = _containing(_any_word(_TIME))
# The "Week " of "Week 3".
is_time_unit = _matching(rf"{_any_word(_PERIOD)}s?[\W_]*")
# The unit of a spectrum's axis: "nm", "(kHz)".
names_a_unit = _matching(rf"[(\[]?({_any_word(_UNIT)}|[µμu]m|cm\^-1|1/cm|cm⁻¹|[kmt]hz)[)\]]?")

# "Mouse no.", "row", "sample".
names_an_id = _matching(rf"(.*[ _])?({_any_word(_ID_ENDING)}|no\.)|{_any_word(_ID_ALONE)}")
# "Patient", "mouse_id", "treatment group".
names_a_subject = _matching(rf"(.*[ _])?{_any_word(_SUBJECT)}([ _]?(id|no\.?|nr|number))?")
# What describes a whole curve: "baseline_age", "Dose (mg)".
names_a_trait = _containing(_any_word(_TRAIT))

# Text before or after a number that makes it a position ("t10", "900 nm"), or makes it the name
# of a subject ("mouse 3") or of a channel ("ch8").
marks_a_position = _matching(
    rf"(.*[\W_])?({_any_word(_POSITION_MARK)}|{_any_word(_PERIOD)}s?)\W*_?|.*%"
)
marks_a_subject = _matching(rf"{_any_word(_SUBJECT_MARK)}[\W_]*")
marks_a_channel = _matching(rf"(.*[\W_])?{_any_word(_CHANNEL_MARK)}[\W_]*")

# These questions have words of their own. Those that also stand above mean something else here:
# "min" is a minimum, "var" a variance, and a "marker" is set at an event.
names_a_note = _containing(r"notes?|comments?|remarks?|events?|flags?|status|annotations?|markers?")
names_a_summary = _containing(r"means?|averages?|avg|median|totals?|st\.? ?dev|std|std\.? ?err")
_has_short_summary = _containing(r"sd|se|sem|cv|ci|n|count|sum|min|max|var|variance|range|error")
# What people type for a missing value: "n.a.", "N/D", "n. k.", "#N/A", "?", "unknown".
marks_missing = _matching(
    r"\W*(n\W*[adkmr]|k\W*a|nan|null|missing|unknown|not [a-z]+)?\W*|#[a-z/0]+[!?]"
)
# What an instrument logs beside its curves: "Temp", "T °C", "humidity".
names_a_condition = _matching(
    r"(.*[\W_])?(temp|temperature|humidity)([\W_].*)?|T ?[°º].*|.*[°º] ?[CF]\b.*"
)
# A point in time that has a name instead of a number.
names_a_visit = _containing(
    r"fasting|fasted|baseline|base|basal|bl|pre|predose|before|rest|resting|initial|start|birth"
    r"|post|after|final|end|last|recovery|follow.?up|screening|noon|midnight"
)

# A site of the 10-20 system, alone or as a word of a header such as "alpha_F3".
find_electrode = re.compile(
    r"(?<![^\W_])(?P<region>fp|af|f|fc|ft|c|t|tp|cp|p|po|o)(?P<side>[1-9]|10|z)(?![^\W_])",
    re.IGNORECASE,
).search
# A well of a plate, from A1 to P24.
is_well = _matching(r"(?-i:[A-P])(0?[1-9]|1\d|2[0-4])")

_ROLE_OF_WORD = {
    word: role for role in (_CURVES, _CHANNELS, _POINTS) for word in _words_used_as(role)
}
_DESCRIBING_WORDS = frozenset(_words_used_as(_DESCRIPTION))
_AXIS_WORDS = frozenset(
    word for use in (_POINTS, _AXIS, _TIME, _POSITION_MARK, _STEP) for word in _words_used_as(use)
)


def may_name_a_summary(label: Any) -> bool:
    """Tell whether a label such as "SD" or "n" could be that of a summary; "n.a." could not."""
    return _has_short_summary(label) and not marks_missing(label)


def is_axis_word(word: str) -> bool:
    """Tell whether a word before a position says where a value lies, and not what it measures."""
    folded = word.casefold()
    return not _AXIS_WORDS.isdisjoint([folded, folded.removesuffix("s")]) or names_a_unit(word)


def names_an_identifier(header: Any) -> bool:
    """Tell whether a header is that of ids or labels, even if its cells read as numbers."""
    words = _split_into_words(header)
    if len(words) > 1 and words[-1] == "index":
        return False  # "body mass index"
    ends_as_id = not {"id", "code", "name", "key"}.isdisjoint(words[-1:])
    return ends_as_id or names_an_id(header) or names_subjects(header)


def names_subjects(header: Any) -> bool:
    """Tell whether a header is a noun for those who have the curves: "mouse", "Plants"."""
    nouns = [str(header), str(header).removesuffix("s")]
    return any(names_a_subject(noun) or (len(noun) > 1 and marks_a_subject(noun)) for noun in nouns)


def role_of(name: Hashable) -> str | None:
    """Return what the name of a dimension, an index or a column says that it holds.

    That is "curves", "channels" or "points", or None if no word tells. The first word that tells,
    in the singular or the plural, decides.
    """
    for word in _split_into_words(name):
        role = _ROLE_OF_WORD.get(word) or _ROLE_OF_WORD.get(word.removesuffix("s"))
        if role is not None:
            return role
    return None


def describes_a_curve(header: Hashable) -> bool:
    """Tell whether a header without a number is one that ids, labels or scores commonly have."""
    return not _DESCRIBING_WORDS.isdisjoint(_split_into_words(header))


def _split_into_words(name: Hashable) -> list[str]:
    """Return the words of a name such as "subjectID" or "time_ms", in lower case."""
    if not isinstance(name, str):
        return []
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[a-z]+", spaced.lower())
