"""What a transformer did to one channel. A channel's history is its steps, the earliest first."""

from dataclasses import dataclass

from skfda_glht._storage.records import record


@record("unwrapping")
@dataclass(frozen=True)
class Unwrapping:
    """The channel holds angles, which were put on one branch."""

    period: float


@record("registration")
@dataclass(frozen=True)
class Registration:
    """The channel was aligned in time or, if it `is_timing`, holds the displacements."""

    n_curves: int  # that the template was made from
    guides: tuple[str, ...]  # the channels that the warps were fitted to; none for a lone one
    penalty: float
    cycle: float | None  # its length in the grid's units, if the grid is known to run along one
    is_timing: bool = False


@record("feature")
@dataclass(frozen=True)
class Feature:
    """The channel is one number that was measured on a curve."""

    kind: str  # a feature's name, or "value"
    start: float  # of the window; for a value, its position
    end: float
    axis_name: str | None

    @property
    def is_position(self) -> bool:
        """Whether the number is a place on the curve's axis."""
        return self.kind in ("peak_position", "trough_position")


Step = Unwrapping | Registration | Feature
History = tuple[Step, ...]


def is_registered(history: History) -> bool:
    """Tell whether a channel came of a registration."""
    return any(isinstance(step, Registration) for step in history)


def timing_step(history: History) -> Registration | None:
    """Return the registration whose displacements a channel holds, if that is what it holds."""
    last = history[-1] if history else None
    return last if isinstance(last, Registration) and last.is_timing else None


def angle_period(history: History) -> float | None:
    """Return one turn in a channel's units, if it holds unwrapped angles."""
    period = None
    for step in history:
        if isinstance(step, Unwrapping):
            period = step.period
        elif isinstance(step, Feature) and (step.is_position or step.kind == "area"):
            period = None
    return period


def holds_positions(history: History) -> bool:
    """Tell whether a channel's values are places, or shifts, on the axis of the curves."""
    last = history[-1] if history else None
    return timing_step(history) is not None or (isinstance(last, Feature) and last.is_position)
