"""Clustering the nodes of a graph under a capacity: CLUST of Vanderbeck (1994), Section 2.3 and Appendix A.3."""

from cgref.applications.clustering.graph import Clustering
from cgref.applications.clustering.solving import Cluster, ClusteringResult, solve_clustering

__all__ = ["Cluster", "Clustering", "ClusteringResult", "solve_clustering"]
