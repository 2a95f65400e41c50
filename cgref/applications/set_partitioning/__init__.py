"""Set partitioning over listed columns, as in airline crew scheduling."""

from cgref.applications.set_partitioning.instance import SetPartitioning
from cgref.applications.set_partitioning.result import SetPartitioningResult
from cgref.applications.set_partitioning.solving import (
    MethodComparison,
    compare_methods,
    solve_set_partitioning,
)

__all__ = [
    "MethodComparison",
    "SetPartitioning",
    "SetPartitioningResult",
    "compare_methods",
    "solve_set_partitioning",
]
