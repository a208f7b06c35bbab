"""
Real spectra, end to end
========================

Do the infrared spectra of Arabica and Robusta instant coffees differ, and at which wavenumbers?
"""

import skfda_glht as glht

X, y = glht.datasets.load_coffee(return_X_y=True)
test = glht.BootstrapGLHT(random_state=0).fit(X, y)
test.plot("means")

# %%
# The means look alike, but the test weighs their difference against the spread of the coffees.

test.summary()

# %%
# The band holds at all wavenumbers at once, so you may read off any part of it. The largest
# difference lies between 1650 and 1720 1/cm.

test.plot("differences")

# %%
# The intervals are where the pointwise statistic passes the threshold.

test.plot("pointwise")

# %%
# A sentence for the paper; ``to_latex()`` gives the table.

print(test.summary().report())
