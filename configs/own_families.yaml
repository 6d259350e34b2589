# Families that mcsim does not know: two from their formulas, and one from a few lines of Python.
title: Generalised exponential, transmuted exponential and Burr XII lifetimes
seed: 6
replications: 1000

families:
  ge:
    cdf: (1 - exp(-rate*t))^shape
    pdf: shape*rate*exp(-rate*t)*(1 - exp(-rate*t))^(shape - 1)   # optional, and checked
  transmuted:
    base: exponential                                             # G is its distribution function
    cdf: (1 + lambda)*G - lambda*G^2
    bounds: {lambda: [-1, 1]}

distribution:
  cases:
    - {family: ge, shape: 2, rate: 1}
    - {family: transmuted, rate: 1, lambda: -0.5}
    - {family: ../studies/own_families/families.py:BurrXII, c: 2, k: 1.5}

censoring:
  scheme: progressive
  n: 40
  m: 20
  R: [last, uniform]

# With no `targets`, each family's own parameters are scored.
methods:
  mle: {estimator: mle, interval: wald}
  mps: {estimator: mps, interval: wald}
  wrong_family: {estimator: mle, interval: log_wald, family: weibull, targets: [quantile(0.1)]}
