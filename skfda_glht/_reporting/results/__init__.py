"""The public objects that users get: summaries, bands, diagnoses and equivalence tests."""
