"""What mcsim offers, and what a study would do, as tables."""

from mcsim.censoring.catalogue import SCHEMES
from mcsim.distributions.catalogue import FAMILIES
from mcsim.engine.forecast import Forecast
from mcsim.engine.progress import duration_text
from mcsim.inputs.yaml_document import read_yaml
from mcsim.levels import level_text
from mcsim.likelihood.targets import SHARED, target_form
from mcsim.methods.catalogue import ESTIMATORS, INTERVALS
from mcsim.presentation.text_table import TextTable
from mcsim.study.bundled import bundled_configs
from mcsim.study.entry import option_names
from mcsim.study.study import Study


def _listing(title: str, header: list[str], rows: list[list[str]], *notes: str) -> TextTable:
    return TextTable.simple(title, header, rows, len(header) - 1, notes, last_is_prose=True)


def catalogue_tables() -> list[TextTable]:
    studies = [[name, read_yaml(path).data["title"]] for name, path in bundled_configs().items()]
    families = [
        [name, ", ".join(" or ".join(names) for names in family.spellings), family.summary]
        for name, family in FAMILIES.items()
    ]
    schemes = [
        [name, ", ".join(scheme.model_fields), scheme.rule] for name, scheme in SCHEMES.items()
    ]
    estimators, intervals = (
        [[name, ", ".join(option_names(part)), part.summary] for name, part in parts.items()]
        for parts in (ESTIMATORS, INTERVALS)
    )
    targets = (
        f"Targets: a family's parameters, inverse_scale, {', '.join(map(target_form, SHARED))}."
    )
    own = "Your own: FILE.py:NAME."
    return [
        _listing("Studies", ["name", "title"], studies),
        _listing(
            "Families",
            ["family", "parameters", "definition"],
            families,
            f"Any of scipy's: scipy.stats:NAME. {own}",
            targets,
        ),
        _listing(
            "Schemes", ["scheme", "settings", "the test (X_j is the j-th failure)"], schemes, own
        ),
        _listing("Estimators", ["estimator", "options", "method"], estimators, own),
        _listing("Intervals", ["interval", "options", "method"], intervals),
    ]


def dry_run_table(study: Study, forecast: Forecast) -> TextTable:
    rows = [
        [cell.id, *(level_text(cell.factors.get(name, "")) for name in study.factors)]
        for cell in study.cells
    ]
    size = forecast.disk_bytes
    disk = f"{size / 1e9:,.1f} GB" if size > 1e9 else f"{size / 1e6:,.1f} MB"
    count = "up to " * bool(study.config.precision) + f"{study.config.cap:,}"
    notes = [
        f"{len(study.cells):,} cells × {len(study.entries)} methods × {count} replications.",
        f"Estimated time: {duration_text(forecast.seconds)} on {forecast.workers} workers, "
        f"besides start-up. Estimated disk: {disk}.",
    ]
    return TextTable.simple(
        study.config.title or study.name, ["cell", *study.factors], rows, 1, notes
    )
