"""The means of complete groups: the fast special case of the linear model."""
