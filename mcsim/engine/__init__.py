"""Runs a study, and keeps its results in a run folder.

A *job* is one method in one cell. A `Task` asks for a range of one job's replications, and a
`Block` is what comes of it: their running sums, and the replications themselves as Parquet.
The `Store` holds a folder's finished blocks, so it knows each job's *gaps*. `Pace` cuts the gaps
into tasks of about a second, and `Workers` run them. An `Account` merges one job's blocks in order:

    gaps = {account.job: account.missing(store, replications)}
    for block in workers.run(pace.tasks(gaps, ...), ...):
        store.add(block)
    account.merge(store, replications)

A replication depends only on its number, so where the blocks are cut never changes a result.
`simulation` holds this loop, and `runner.run` is the way in.
"""
