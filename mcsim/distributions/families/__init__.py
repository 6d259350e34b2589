"""The compiled families, one to a file."""
