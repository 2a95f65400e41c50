"""Set partitioning over listed columns, as in airline crew scheduling."""

from cgref.applications.set_partitioning.instance import SetPartitioning

__all__ = ["SetPartitioning"]
