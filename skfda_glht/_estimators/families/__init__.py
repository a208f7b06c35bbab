"""The estimators of several hypotheses."""
