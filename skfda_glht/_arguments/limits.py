"""The sizes past which a fit is refused at once; docs/limits.md gives the reasons."""

MAX_BASELINE_CURVES = 5_000
MAX_CHANNELS = 256  # that are tested jointly
MAX_CHANNELS_APART = 25_000  # with by_channel
MAX_COLUMNS = 200  # of a linear model
MAX_EXPANDED_TERMS = 1_000  # in one step of expanding a formula, before any are taken out
MAX_GRID_POINTS = 1_000_000  # of a grid that a reader makes
MAX_GRID_VALUES = 50_000_000  # curves times points times channels, on such a grid
MAX_GROUPS = 1_000
MAX_HYPOTHESES = 10_000
MAX_RESAMPLES = 1_000_000
MAX_FAMILY_RESAMPLES = 100_000_000  # hypotheses times resamples
MAX_REGISTERED_POINTS = 5_000  # where one curve takes minutes to register
