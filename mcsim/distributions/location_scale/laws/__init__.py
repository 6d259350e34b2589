"""The standard laws of z = shape × (log time - location), one to a file."""
