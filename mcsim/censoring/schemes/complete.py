"""No censoring."""

from mcsim.censoring.scheme import Scheme


class Complete(Scheme):
    name = "complete"
    rule = "runs until all n units have failed"
    revision = 1
    counts_only = True
