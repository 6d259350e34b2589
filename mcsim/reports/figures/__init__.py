"""The figures, one kind to a file. They use no global state of matplotlib's."""
