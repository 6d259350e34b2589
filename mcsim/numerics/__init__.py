"""Arithmetic, random numbers and solvers for many replications at once.

lanes
    A value that holds one number for each of WIDTH replications, which the processor works on
    together (`lanes`). A comparison of lanes gives a mask: one truth value for each.
tile
    WIDTH consecutive items of an array, which `load` and `store` move as lanes (`lane_memory`).
kernel
    A compiled function that Python calls (`compiling`). It allocates nothing, so its caller
    passes the arrays that it fills.
streams
    The random numbers of some replications, each a function of its number alone (`streams`).

A kernel loops over tiles, and computes on lanes as it would on scalars:

    @kernel
    def softplus(x: Floats, out: Floats) -> None:
        for tile in range(tiles_for(x.size)):
            store(out, tile, log1p(exp(load(x, tile))))

The solvers (`maximise`, `roots`) are plain NumPy, for functions that are not compiled. They work on
many independent problems, which lie along an array's last axis. A solver calls its function with
an `index` that lists the problems not yet finished.
"""
