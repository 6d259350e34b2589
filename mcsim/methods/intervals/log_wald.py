"""The Wald interval of a target's logarithm, mapped back."""

from mcsim.likelihood.targets import Quantity
from mcsim.methods.base import within_range
from mcsim.methods.intervals.wald import Symmetric
from mcsim.numerics.arrays import Floats
from mcsim.numerics.elementary import exp_array


class LogWald(Symmetric):
    name = "log_wald"
    summary = "Wald on the log scale: estimate × exp(± z × standard error / estimate)"
    revision = 1

    def ends(self, quantity: Quantity, value: Floats, margin: Floats) -> tuple[Floats, Floats]:
        if not quantity.positive:  # such as the lognormal's mu, which is a logarithm already
            return value - margin, value + margin
        factor = exp_array(margin / value)
        return value / factor, within_range(quantity, value * factor)
