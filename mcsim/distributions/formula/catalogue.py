"""The families of `catalogue.yaml`, by name."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from mcsim.distributions.formula.family import FormulaFamily
from mcsim.distributions.formula.reading import read_formula
from mcsim.distributions.formula.settings import FormulaSettings
from mcsim.formulas.graph import substitute, variable
from mcsim.formulas.parser import parse
from mcsim.formulas.support import TIME

_FILE = Path(__file__).with_name("catalogue.yaml")


class CatalogueFamily(FormulaFamily):
    # The same distribution in scipy or R.
    elsewhere = ""
    # Other names of the family.
    aliases: tuple[str, ...] = ()
    # The same family in other parameters.
    variants: tuple["CatalogueFamily", ...] = ()

    def in_parameters(self, given: Collection[str]) -> "CatalogueFamily":
        """The variant whose parameters a config gives, or else the usual one."""
        names = {name.lower() for name in given}
        suited = (each for each in (self, *self.variants) if names >= set(each.parameters))
        return next(suited, self)

    @property
    def formula_key(self) -> str:
        return self.statement.key


@cache
def catalogue() -> dict[str, CatalogueFamily]:
    entries = yaml.safe_load(_FILE.read_text(encoding="utf-8"))
    return {name: _family(name, **entry) for name, entry in entries.items()}


def _family(
    name: str,
    order: Any = (),
    elsewhere: str = "",
    log_pdf: str = "",
    aliases: Any = (),
    variants: Any = (),
    **entry: Any,
) -> CatalogueFamily:
    settings = FormulaSettings.read(entry)
    statement = read_formula(settings, order=order).statement
    if log_pdf:
        log_density = substitute(parse(log_pdf).node, {variable("t"): TIME})
        statement = replace(statement, log_density=log_density)
    family = CatalogueFamily(name, statement, settings.describe())
    family.elsewhere = elsewhere
    family.aliases = tuple(aliases)
    family.variants = tuple(_variant(family, changes) for changes in variants)
    return family


def _variant(family: CatalogueFamily, changes: Mapping[str, str]) -> CatalogueFamily:
    """`changes` gives some positive parameters as formulas, each in one new positive parameter."""
    formulas = {name: parse(text) for name, text in changes.items()}
    replacements = {variable(name): formula.node for name, formula in formulas.items()}
    new_names = {name: next(iter(formula.names)) for name, formula in formulas.items()}
    usual = family.statement
    statement = replace(
        usual,
        formula=substitute(usual.formula, replacements),
        ranges=tuple((new_names.get(name, name), low, high) for name, low, high in usual.ranges),
    )
    stated = " and ".join(f"{name} = {text}" for name, text in changes.items())
    return CatalogueFamily(family.name, statement, f"{family.summary}, with {stated}")
