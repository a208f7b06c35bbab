"""The numerical tolerances of the Python code, each named by what it tells apart.

Unless a comment says otherwise, a tolerance is relative to the size of the numbers at hand. Prefer
one of the first group to a new one. The kernels keep their few at the top of their modules.
"""

import sys

# Rounding, against a true difference. One operation on doubles rounds by up to half of EPSILON.
EPSILON = sys.float_info.epsilon
STORED_ROUNDING = 16 * EPSILON  # in the values of curves that come as doubles
VALUE_ROUNDING = 1e-14  # in a number that took a few operations
MATRIX_ROUNDING = 1e-13  # in the result of a product, projection or decomposition
SUM_ROUNDING = 1e-12  # in a mean, or a long sum with cancellation
SQUARE_ROUNDING = SUM_ROUNDING**2  # in the square of such a sum, as in a variance
DECIMAL_ROUNDING = 1e-13  # in a decimal that is stored as a double, against one more place
SINGLE_ROUNDING = 1e-7  # in a number that was stored in single precision
WRITTEN_ROUNDING = 1e-6  # in a number that a person or a file gave to six or seven digits

# A whole number or a level, against the one just beside it: 0.05 * 200 must count as 10.
COUNT_SLACK = 1e-9
STEP_COUNT_SLACK = 1e-6  # the same for a count that is the sum of many fractions
POWER_OF_TEN_SLACK = 1e-3  # and for a step that is nearly a power of ten; in powers of ten

# Ties, against values that differ.
TIED_STATISTICS = 1e-11  # of two resamples
TIED_DISTANCES_DECIMALS = 8  # to which two curves are equally far from their groups' medians
GUIDE_DECIMALS = 8  # to which curves that guide a registration agree in any units; absolute
TIED_SCORES = 1e-10  # of a new curve and a control
SAME_SUMMARY_CURVE = 1e-9  # a table's own mean or spread, and the one computed from its curves

# The same position, against another.
SAME_POSITION = 1e-3  # as a fraction of the step to its neighbour, or of the range for its ends
SAME_POSITION_IN_A_COLUMN = 4e-15  # of the largest position in a long table
SAME_END = 8 * EPSILON  # a grid's end and a curve's
WITHIN_DOMAIN = 1e-9  # a grid's end and that of a function's domain, as a fraction of the domain
END_OF_A_TURN = 1e-3  # an angle at the end of its scale, as a fraction of a turn
SAME_AXIS_IN_OTHER_UNITS = 2e-3  # rounded as it was written, against a curve that resembles it

# Weights of a contrast.
CANCELLED_WEIGHTS = 1e-9  # a sum of zero, against one that leaves a level behind
LEADING_WEIGHT = 1e-8  # the first entry of a unit row, against the rounding before it
SAME_WEIGHTS_DECIMALS = 13  # to which two orthonormal rows agree if they are the same

# Columns of a design.
RANK_TOLERANCE = 1e-10  # a direction that they span, against one that they lack; for squares
CANCELLED_COLUMNS = 1e-10  # centred columns that add up to zero, against independent ones
COLLINEAR = 1e-6  # what is left of one that others explain; a float32 copy leaves less
PART_OF_A_COLLINEARITY = 1e-5  # one that helps to explain another, against one that does not
SAME_ROW_DECIMALS = 12  # to which two curves' rows agree if they are trials of the same

# Subjects in a linear model.
SUBJECT_RANK = 1e-9  # a direction in which a subject's rows vary, against one in which they do not
NO_LOAD = 1e-18  # a squared weight in an estimate that is only rounding, against a true one
WHOLE_LEVERAGE = 1e-8  # a leverage of 1, which leaves no residual, against one just below it
NO_DEGREES_OF_FREEDOM = 1e-9  # none left, against a fraction of one

# Variation, against none.
CONSTANT_POINT = 1e-20  # the variance at one point, beside the largest at any
NO_THIRD_MOMENT = 1e-40  # the variance of the skew guard's statistic; absolute
SINGULAR_VARIANCE = 1e-11  # a direction of a baseline's whitened covariance
CLEAR_OF_NOISE = 1e4  # times the variance that rounding could cause
PART_OF_A_COMBINATION = 1e-4  # a channel's weight in a combination that does not vary
DEGENERATE_T_SQUARED = 1e9  # what only a resample without any spread can give

# Iterations.
CONVERGED = 1e-11  # a Newton step that changes nothing more; absolute
CONVERGED_CENTRE = 1e-7  # a step of Huber's fit, beside the length at which it clips
CONVERGED_INFLATION = 1e-3  # one after which the bias of an effect size is known to six digits

# Floors that keep a weight or a logarithm finite.
LEAST_VARIANCE_IN_A_FIT = 1e-8  # of a subject, beside the largest
LEAST_SQUARE_IN_A_LOG = 1e-6  # of a subject, beside its stratum's mean

# Absolute floors and ceilings that keep divisions, squares and their sums within doubles.
TINY = 1e-300
TINY_VARIANCE = 1e-290  # leaves room for the inverse to be summed
TINY_ERROR = 1e-150  # a standard error, whose inverse is squared
LARGEST_SQUARABLE = 1e150
LARGEST_VALUE = 1e120  # of the curves in a linear model
LARGEST_SCATTER = 1e290  # of a group's curves
LARGEST_NOISE = 1e250
LARGEST_T = 1e100
LARGEST_DEPARTURE = 1e12  # of a new curve from its controls; its score then no longer changes
