# Families that mcsim does not know, each from a few lines of Python.
title: Generalised exponential and Burr XII lifetimes under progressive censoring
seed: 6
replications: 1000

distribution:
  cases:
    - {family: ../studies/own_families/families.py:GeneralisedExponential, shape: 2, rate: 1}
    - {family: ../studies/own_families/families.py:BurrXII, c: 2, k: 1.5}

censoring:
  scheme: progressive
  n: 40
  m: 20
  R: [last, uniform]

# With no `targets`, each family's own parameters are scored.
methods:
  mle: {estimator: mle, interval: log_wald}
  mps: {estimator: mps, interval: log_wald}
  wrong_family: {estimator: mle, interval: log_wald, family: weibull, targets: [quantile(0.1)]}
