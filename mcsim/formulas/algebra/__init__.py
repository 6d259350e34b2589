"""Rewrites a formula, as a paper prints it, into forms that keep their digits.

atom
    A quantity that algebra does not look into: a parameter, the time's position, or a function such
    as exp(-λt). Each is a sympy symbol, with a known derivative and, where it can be told, a sign.
tower
    All the atoms of one formula (`tower`). Every part of the formula is a rational function of
    them, which sympy keeps factored (`rational`). So what cancels, cancels exactly, and the log of
    a product becomes a sum.
lowering
    The way back to a graph (`lowering`). An atom p that lies between 0 and 1 has a complement q
    that is computed on its own, as with expm1. A polynomial in p is rewritten in p and q together:

        1 - (1 - α) exp(-λt)   becomes   q + α p,   with p = exp(-λt) and q = -expm1(-λt).

Every choice here follows from the sizes of expressions, never from the clock.
"""
