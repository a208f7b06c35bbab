"""How resamples are drawn: the schemes, and the guard against skew that chooses among them."""
