"""Whatever the user gave becomes one validated sample and its hypotheses."""
