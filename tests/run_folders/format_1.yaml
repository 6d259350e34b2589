# The study behind format_1/. That folder is never regenerated: every release must open it as it is.
title: A run folder of format 1
seed: 1
replications: 40
distribution: {family: weibull, shape: 1.5, scale: 1}
censoring: {scheme: type1, n: [10, 20], T: 1.5}
targets: [shape, scale]
methods:
  mle: {estimator: mle, interval: wald}
  amle: {estimator: amle, interval: log_wald}
