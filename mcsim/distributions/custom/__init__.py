"""Families given as NumPy functions: a user's class, or one of scipy's.

Definition
    The functions and ranges that the user states (`definition`). `support` finds where it lives.
CustomFamily
    Calls those functions, and takes derivatives by differences (`family`).
TracedFamily
    Calls them once, on symbols, and compiles what they did, as for a formula (`traced`). It is
    checked against the CustomFamily, which stands in where tracing is not possible.
"""
