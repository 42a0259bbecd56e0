"""The problems that `generate.py` and the benchmarks make."""
