"""Life tests, and the censored samples that they yield.

Scheme
    A kind of test, with the settings that a config gives it. There is one to a file in `schemes`.
Plan
    When a test withdraws units and when it stops. Most schemes only state their plan, and the one
    `generator` draws every plan.
Population
    The lifetimes under test. Any family of distributions is one.
Rows
    Samples as plain arrays. A row is one log time, with the units that fail or are censored then.
Batch
    The same samples, laid out for the compiled kernels.
Data
    All that some replications observed: one batch for each sample that a replication has.
Sample
    One sample as a user's estimator sees it, in times and not their logs.

A scheme draws a batch from a population, and reads the failure times of a real test as rows:

    scheme = Type2(n=20, m=10)
    batch = scheme.draw(population, theta, streams)     # one sample for each stream
    batch.rows().log_time                               # (streams, 10)
    scheme.observe(failure_times).batch()               # one real sample
"""
