"""The built-in families, one to a file. Each names a standard law and its own parameters."""
