"""The built-in estimators and interval methods, by name."""

from mcsim.methods.base import Component, Estimator, Interval
from mcsim.methods.estimators.amle import Amle
from mcsim.methods.estimators.bayes import Bayes
from mcsim.methods.estimators.bias_corrected import BiasCorrectedMle
from mcsim.methods.estimators.lindley import Lindley
from mcsim.methods.estimators.mle import Mle
from mcsim.methods.estimators.mps import Mps
from mcsim.methods.intervals.bootstrap_percentile import BootstrapPercentile
from mcsim.methods.intervals.bootstrap_t import BootstrapT
from mcsim.methods.intervals.credible import EqualTailed, Hpd
from mcsim.methods.intervals.log_wald import LogWald
from mcsim.methods.intervals.pivotal import Pivotal
from mcsim.methods.intervals.profile import Profile
from mcsim.methods.intervals.wald import Wald
from mcsim.methods.regions import REGION_COVERAGE

ESTIMATORS: dict[str, type[Estimator]] = {
    part.name: part for part in (Mle, Amle, Mps, BiasCorrectedMle, Bayes, Lindley)
}
INTERVALS: dict[str, type[Interval]] = {
    part.name: part
    for part in (Wald, LogWald, Profile, BootstrapPercentile, BootstrapT, Pivotal, Hpd, EqualTailed)
}

_COMPONENTS: list[type[Component]] = [*ESTIMATORS.values(), *INTERVALS.values()]
DIAGNOSTICS = {
    each.name: each
    for each in (REGION_COVERAGE, *(own for kind in _COMPONENTS for own in kind.diagnostics))
}
CAUTIONS = {each.code: each for kind in _COMPONENTS for each in kind.cautions}
