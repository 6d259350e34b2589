"""Reading lifetimes."""
