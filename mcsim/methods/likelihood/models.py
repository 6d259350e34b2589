"""Chooses the likelihood's implementation for a family."""

from collections.abc import Mapping

from mcsim.distributions.custom import CustomFamily
from mcsim.distributions.family import Family
from mcsim.distributions.location_scale import LocationScaleFamily
from mcsim.errors import SettingError, at_key
from mcsim.methods.likelihood.location_scale_model import LocationScaleModel
from mcsim.methods.likelihood.model import Model
from mcsim.methods.likelihood.numerical_model import NumericalModel


def model_for(family: Family, known: Mapping[str, float]) -> Model:
    with at_key("known"):
        family.check_values(known, complete=False)
        if len(known) == len(family.parameters):
            raise SettingError("every parameter is known, so there is nothing to estimate")
    if isinstance(family, LocationScaleFamily):
        return LocationScaleModel(family, known)
    assert isinstance(family, CustomFamily)
    return NumericalModel(family, known)
