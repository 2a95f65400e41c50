"""Lot-sizing of several items on one machine: MILS of Vanderbeck (1994), Section 2.4 and Appendix A.4."""

from cgref.applications.lot_sizing.item import Item
from cgref.applications.lot_sizing.machine import LotSizing
from cgref.applications.lot_sizing.solving import LotSizingResult, Period, solve_lot_sizing

__all__ = ["Item", "LotSizing", "LotSizingResult", "Period", "solve_lot_sizing"]
