"""Column generation for integer programs in exact arithmetic, with certificates."""

__version__ = "0.1.0"
