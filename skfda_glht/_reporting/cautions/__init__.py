"""The wording of every caution and note, and when each is given."""
