"""What the caller says about how a table writes its numbers and times."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._tables.parsing.times.kinds import UNITS
from skfda_glht._tables.parsing.times.moments import find_moment


@dataclass(frozen=True)
class Notation:
    """The readers' arguments of the same names, checked; None leaves the matter to the table."""

    decimal: str | None = None
    dayfirst: bool | None = None
    day_starts: str | None = None
    time_format: str | None = None
    time_unit: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"decimal must be '.', ',' or None; got {self.decimal!r}.")
        if self.dayfirst is not None and not isinstance(self.dayfirst, bool | np.bool_):
            raise ValueError(f"dayfirst must be True, False or None; got {self.dayfirst!r}.")
        if self.time_unit is not None:
            check_choice("time_unit", self.time_unit, UNITS)
        is_format = isinstance(self.time_format, str) and "%" in self.time_format
        if self.time_format is not None and not is_format:
            raise ValueError(
                f"time_format must be a format such as '%d/%m/%Y'; got {self.time_format!r}."
            )
        self.start_of_day()  # refuses a `day_starts` that is no clock time

    def start_of_day(self) -> int | None:
        """Return `day_starts` in nanoseconds after midnight."""
        if self.day_starts is None:
            return None
        start = find_moment(self.day_starts)
        if start is None or start.moment.kind != "clock":
            raise ValueError(
                f"day_starts must be a clock time such as '12:00'; got {self.day_starts!r}."
            )
        return start.moment.nanoseconds
