"""The benchmarks that `benchmark.py` runs, their peers, and what they share."""
