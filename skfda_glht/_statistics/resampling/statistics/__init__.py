"""What is measured on the sample and on each resample."""
