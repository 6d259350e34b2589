"""Reading lifetimes, from a file or from Python.

The data first become a `Table` of text. Its columns are given `Roles` (time, status, count or
removals) by their names, or by the user's `ColumnChoices`. Its rows are then checked, and become
`Lifetimes`: a time for each row, with its numbers of failed and censored units::

    read_lifetimes(Path("lives.csv"), time="hours", failed="F")
    as_lifetimes([3, 5, 8], status=[1, 1, 0])
"""
