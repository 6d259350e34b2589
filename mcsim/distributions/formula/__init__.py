"""Families given by a formula, compiled.

FormulaSettings
    What a config, or the catalogue, says of one: its formula, ranges and support (`settings`).
Statement
    The same, parsed and joined to its base (`reading`).
FormulaFamily
    The family (`family`). Its `likelihood` sums compiled terms over a batch's rows, and its
    `quantile` is a closed form or a compiled inverse.
"""
