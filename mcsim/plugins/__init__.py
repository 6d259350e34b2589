"""Users' own code."""
