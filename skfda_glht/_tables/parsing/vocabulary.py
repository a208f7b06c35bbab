"""What the usual headers of tables mean."""

import re
from collections.abc import Callable
from typing import Any


def _matcher(pattern: str) -> Callable[[Any], bool]:
    compiled = re.compile(pattern, re.IGNORECASE)
    return lambda header: bool(compiled.fullmatch(str(header)))


def _containing(words: str) -> Callable[[Any], bool]:
    return _matcher(rf"(.*[\W_\d])?({words})([\W_\d].*)?")


_TIME_UNITS = r"ms|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|wks?|weeks?|months?|years?"

names_an_axis = _matcher(
    r"(t|x|time|timestamp|frames?|pos|position|percent|pct|%|% ?(gait|cycle|stance).*|cycle|phase"
    r"|wave ?(numbers?|lengths?)|lambda|freq|frequency|hz|nm|cm-1|ppm|m/z|seconds?|ms|grid|depth)"
    r"([ _]*[(\[].*|_(s|ms|nm|hz|pct))?"
)
names_a_time = _containing(
    r"time|timestamp|timecode|datetime|date|clock|elapsed|duration|minutes?|hours?|days?|weeks?"
    r"|months?"
)
is_time_unit = _matcher(r"(minute|hour|day|week|month|year)s?[\W_]*")
names_an_id = _matcher(r"(.*[ _])?(id|no\.?|nr|number|index|row)|subject|sample|group|label|class")
names_a_subject = _matcher(
    r"(.*[ _])?(id|subject|participant|patient|person|mouse|rat|animal|group|label|class)"
    r"([ _]?(id|no\.?|nr|number))?"
)
names_a_note = _containing(r"notes?|comments?|remarks?|events?|flags?|status|annotations?|markers?")

# Text before or after a number that makes it a position, or makes it the name of something.
marks_a_position = _matcher(
    rf"(.*[\W_])?(t|time|x|v|f|frame|pos|point|wl|nm|cm-1|hz|ppm|ev|{_TIME_UNITS})\W*_?|.*%"
)
marks_a_subject = _matcher(
    r"(s|p|m|sub|subj|subject|participant|patient|person|mouse|rat|animal|sample|well|rep|replicate"
    r"|control|ctrl|treated|wt|ko|plant|plot|site|station|logger|sensor|probe|cell|id)[\W_]*"
)
marks_a_channel = _matcher(r"(.*[\W_])?(ch|chan|channel|emg|sensor|marker|roi|electrode|pc)[\W_]*")

names_a_summary = _containing(r"means?|averages?|avg|median|totals?|st\.? ?dev|std|std\.? ?err")
may_name_a_summary = _containing(r"sd|se|sem|cv|ci|n|count|sum|min|max|var|variance|range|error")
names_a_condition = _matcher(
    r"(.*[\W_])?(temp|temperature|humidity)([\W_].*)?|T ?[°º].*|.*[°º] ?[CF]\b.*"
)
names_a_unit = _matcher(r"[(\[]?(nm|[µμu]m|cm-1|cm\^-1|1/cm|cm⁻¹|ev|[kmt]?hz|ppm|m/z)[)\]]?")
names_a_visit = _containing(
    r"fasting|fasted|baseline|base|basal|bl|pre|predose|before|rest|resting|initial|start|birth"
    r"|post|after|final|end|last|recovery|follow.?up|screening|noon|midnight"
)
names_a_trait = _containing(
    r"id|no|nr|number|index|row|subject|sample|group|label|class|age|sex|gender|weight|mass|height"
    r"|bmi|score|dose|visit|trial|session|run|rep|replicate|batch|block|site|year|speed|duration"
    r"|covariate|cov|x|y|z|target|outcome|lat|latitude|lon|longitude|auc|mean|sd|patient|animal"
    r"|participant|condition|treatment|iq|temp|temperature|ph|length|size|conc|concentration"
)

# A site of the 10-20 system, alone or as a word of a header such as "alpha_F3".
find_electrode = re.compile(
    r"(?<![^\W_])(?P<region>fp|af|f|fc|ft|c|t|tp|cp|p|po|o)(?P<side>[1-9]|10|z)(?![^\W_])",
    re.IGNORECASE,
).search
is_well = _matcher(r"(?-i:[A-P])(0?[1-9]|1\d|2[0-4])")
