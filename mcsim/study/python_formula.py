"""A formula family, from Python."""

from collections.abc import Mapping, Sequence
from typing import Any

from mcsim.study.families import Families


def family(
    *,
    cdf: str | None = None,
    survival: str | None = None,
    cumulative_hazard: str | None = None,
    base: str | None = None,
    bounds: Mapping[str, Sequence[float | str | None]] | None = None,
    support: Sequence[float | str | None] | None = None,
    pdf: str | None = None,
    quantile: str | None = None,
    name: str | None = None,
) -> dict[str, Any]:
    """Define a family by its formula, for use wherever a family is named.

    Parameters
    ----------
    cdf, survival, cumulative_hazard : str
        Exactly one of these: a formula in the time `t` and up to six parameters.
    base : str, optional
        A built-in family, whose distribution function the formula calls `G`.
    bounds : dict, optional
        Each parameter's lower and upper end. A parameter with none is positive.
    support : pair, optional
        Where the lifetimes lie; by default from 0 to infinity. An end may be a parameter's name.
    pdf : str, optional
        The density, which is checked against the formula's derivative.
    quantile : str, optional
        The quantile function in `u`. It is checked, and used if the formula cannot be solved.
    name : str, default "formula"
        What the results call the family.

    Returns
    -------
    dict
        The family as a config would state it. It is plain data, so a run keeps it and can replay.

    Raises
    ------
    InputError
        If a formula cannot be read.

    Examples
    --------
    >>> import mcsim
    >>> ge = mcsim.family(cdf="(1 - exp(-rate*t))^shape", name="ge")
    >>> mcsim.fit([3, 5, 8, 12, 15], family=ge).estimates[["target", "value"]].round(2)
      target  value
    0   rate   0.24
    1  shape   3.91
    """
    given = {
        "name": name,
        "cdf": cdf,
        "survival": survival,
        "cumulative_hazard": cumulative_hazard,
        "base": base,
        "bounds": bounds,
        "support": support,
        "pdf": pdf,
        "quantile": quantile,
    }
    stated = {key: value for key, value in given.items() if value is not None}
    Families().find(stated)
    return stated
