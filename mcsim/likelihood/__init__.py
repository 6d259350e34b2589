"""The one likelihood of every censored sample: its value, its maximum and its profile.

ParameterSpace
    The parameters' names and ranges, and `theta`, their unconstrained coordinates.
Quantity
    A target of estimation as a function of theta (`targets`, `own_targets`).
Part
    One family fitted to one named sample. A log-likelihood is a sum over parts (`parts`).
Model
    Some parts, less any known parameters, with solvers. Its `Solution` has a status for each
    sample.
Capability
    What only some models can do, which a method asks for by name.

`GeneralModel` serves any family. It sees a batch's likelihood as a `Surface`, on which a `Search`
climbs from several starts. A maximum on a closed end, or the far end of a ridge, is a `Boundary`.

    model = family.model(known={"shape": 2.0})
    best = model.maximise(data)
    limits = model.profile(data, best, drop=1.92, quantities=[family.quantity("median")])
"""
