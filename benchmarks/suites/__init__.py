"""One module for each comparison, with a `benchmarks.suite.Suite` called SUITE."""
