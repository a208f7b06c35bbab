"""Put each kind of test's facts, sentences and cautions together into its summary."""
