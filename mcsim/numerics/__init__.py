"""SIMD lanes, random streams, elementary functions and solvers."""
