"""How often the tests reject, with and without an effect, and how often their bands cover."""
