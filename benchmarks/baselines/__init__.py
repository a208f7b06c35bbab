"""Whether the baselines agree with the paper, and how our tests compare with them."""
