"""What is measured on a curve before any test, and on which branch do its angles lie?"""
