"""Every tolerance of the package, each named by what it tells apart.

Unless a comment says otherwise, a tolerance is relative to the size of the numbers at hand. One
operation on doubles rounds by 1e-16, so the first three allow for some 100 to 10,000 roundings.
"""

# Rounding, against a true difference.
VALUE_ROUNDING = 1e-14  # in a number that took a few operations
MATRIX_ROUNDING = 1e-13  # in the result of a product, projection or decomposition
SUM_ROUNDING = 1e-12  # in a mean, or a long sum with cancellation
SQUARE_ROUNDING = SUM_ROUNDING**2  # in the square of such a sum, as in a variance

# A whole number or a level, against the one just beside it: 0.05 * 200 must count as 10.
COUNT_SLACK = 1e-9

# Weights that cancel, as in a contrast, against weights that leave a level behind.
CANCELLED_WEIGHTS = 1e-9

# The same grid point, against its neighbour; a share of the step between them.
SAME_POSITION = 1e-3

# Two statistics that tie, against two that differ.
TIED_STATISTICS = 1e-11

# A direction that a design spans, against one that it lacks; for squares, where a whole one has 1.
RANK_TOLERANCE = 1e-10

# A leverage of 1, which leaves no residual, against one just below it.
WHOLE_LEVERAGE = 1e-8

# Absolute floors that keep a divisor from being zero.
TINY = 1e-300
TINY_VARIANCE = 1e-290  # leaves room for the inverse to be summed

LEADING_WEIGHT = 1e-8
NO_DEGREES_OF_FREEDOM = 1e-9
NO_LOAD = 1e-18
SUBJECT_RANK = 1e-9
LEAST_VARIANCE_IN_A_FIT = 1e-8
CONVERGED = 1e-11
LEAST_SQUARE_IN_A_LOG = 1e-6
CONSTANT_POINT = 1e-20
NO_THIRD_MOMENT = 1e-40
DEGENERATE_T_SQUARED = 1e9
LARGEST_T = 1e100
TINY_ERROR = 1e-150
SAME_WEIGHTS_DECIMALS = 13
LARGEST_NOISE = 1e250
LARGEST_SCATTER = 1e290
LARGEST_VALUE = 1e120
CLEAR_OF_NOISE = 1e4
PART_OF_A_COMBINATION = 1e-4
