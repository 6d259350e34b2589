"""The families of `catalogue.yaml`, by name."""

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

    @property
    def formula_key(self) -> str:
        return self.statement.key


@cache
def catalogue() -> dict[str, CatalogueFamily]:
    entries = yaml.safe_load(_FILE.read_text(encoding="utf-8"))
    return {name: _family(name, **entry) for name, entry in entries.items()}


def _family(
    name: str, order: Any = (), elsewhere: str = "", log_pdf: str = "", **entry: Any
) -> CatalogueFamily:
    settings = FormulaSettings.read(entry)
    statement = read_formula(settings, order=order).statement
    if log_pdf:
        log_density = substitute(parse(log_pdf).node, {variable("t"): TIME})
        statement = replace(statement, log_density=log_density)
    family = CatalogueFamily(name, statement, settings.describe())
    family.elsewhere = elsewhere
    return family
