"""Ring network design."""
