"""Huber's centre in place of the mean; see "The robust test" in docs/methods.md."""
