"""
Clusters, windows, equivalence and a paragraph
==============================================

Do the coffees differ over broad ranges of the spectrum, and how alike can they be said to be?
"""

import textwrap

import skfda_glht as glht

X, y = glht.datasets.load_coffee(return_X_y=True)
test = glht.BootstrapGLHT(random_state=0).fit(X, y)
test.plot("clusters")

# %%
# A significant cluster holds an effect somewhere. Its edges are no part of that claim.

test.effects("clusters").query("p_value <= 0.05")

# %%
# Windows need no threshold. Each holds an effect somewhere, and that is so for all of them at once.

test.plot("windows")

# %%
# The spectra are within 0.3 of each other, except around 1700 1/cm.

test.equivalence(0.3).plot()

# %%
# The two paragraphs for a paper.

summary = test.summary(clusters=True)
print(textwrap.fill(summary.methods(), 90), textwrap.fill(summary.report(), 90), sep="\n\n")
