"""Ring network design, ND and NDSA of Vanderbeck (1994), Sections 2.1 and 2.2 and Appendices A.1 and A.2."""

from cgref.applications.ring import rules
from cgref.applications.ring.design import Ring
from cgref.applications.ring.network import RingNetwork
from cgref.applications.ring.solving import RingResult, solve_rings

__all__ = ["Ring", "RingNetwork", "RingResult", "rules", "solve_rings"]
