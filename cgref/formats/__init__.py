"""Readers and writers. Decimals never pass through a float, and no text is skipped silently."""

from cgref.formats.mps import Objective, read_mop
from cgref.formats.orders import Order, OrderList, read_orders
from cgref.formats.reading import parse, read

__all__ = ["Objective", "Order", "OrderList", "parse", "read", "read_mop", "read_orders"]
