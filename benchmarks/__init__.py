"""cgref beside its peers: `python -m benchmarks --help`. Each module of `suites/` is one comparison."""
