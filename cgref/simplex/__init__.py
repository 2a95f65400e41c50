"""The two LP engines."""
