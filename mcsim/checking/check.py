"""A verdict on each number that a paper printed."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mcsim.checking.agreement import CHANCE_OF_A_MISS
from mcsim.checking.judge import VERDICTS, verdicts_on
from mcsim.checking.printed_file import TABLE_COLUMNS, read_columns
from mcsim.checking.readings import StoredSheet
from mcsim.checking.settings import PrintedSettings
from mcsim.errors import InputError
from mcsim.storage.files import parquet_bytes, write_own
from mcsim.storage.results import Results, load


@dataclass(frozen=True)
class Check:
    """The verdicts on a paper's printed values, as `mcsim.check` returns them.

    Attributes
    ----------
    values : pandas.DataFrame
        A row for each printed value, as in `check.parquet`. After the file's own columns come our
        `regenerated` value and its `mcse`; `z`, the difference beyond the rounding, on a scale
        that puts the tolerance at 3; the `verdict` and its `note`; the `tolerance` on the printed
        value's side; and the `reading` that was tried, with its `reading_value` and whether the
        `reading_agrees`.
    examples : pandas.DataFrame or None
        The same for the paper's data examples, if the config has them.
    published_replications : int
        The paper's replications in each cell.
    replications : int
        The run's replications, in the cell that has the fewest.

    Examples
    --------
    >>> import mcsim
    >>> study = {
    ...     "distribution": {"family": "exponential", "scale": 1},
    ...     "censoring": {"scheme": "complete", "n": 10},
    ...     "methods": {"mle": {"estimator": "mle"}},
    ... }
    >>> with open("paper.csv", "w") as file:
    ...     print("method,target,measure,printed", "mle,scale,mean,1.00", sep="\\n", file=file)
    >>> outcome = mcsim.check(mcsim.run(study, jobs=1), published="paper.csv", replications=500)
    >>> outcome.counts
    {'agrees': 1, 'explained': 0, 'unstable': 0, 'differs': 0, 'missing': 0}
    >>> round(outcome.misses_by_chance, 4)
    0.0027
    """

    values: pd.DataFrame
    examples: pd.DataFrame | None
    published_replications: int
    replications: int

    @property
    def counts(self) -> dict[str, int]:
        """The number of `values` with each verdict."""
        return verdict_counts(self.values)

    @property
    def misses_by_chance(self) -> float:
        """At most about this many values would differ if every printed value were right."""
        compared = self.values["z"].notna() & (self.values["verdict"] != "unstable")
        return CHANCE_OF_A_MISS * int(compared.sum())


def verdict_counts(frame: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((frame["verdict"] == verdict).sum()) for verdict in VERDICTS}


def check(
    folder: str | os.PathLike[str] | Results,
    *,
    published: str | os.PathLike[str] | None = None,
    replications: int | None = None,
) -> Check:
    """Check a run against the values that a paper printed, and write `check.parquet`.

    A printed value agrees if, but for its rounding, it lies where 99.73% of honest studies of the
    paper's size would, allowing for our own Monte Carlo error. For a normal measure that is three
    standard errors. Nothing is simulated, and none of your code is run.

    Parameters
    ----------
    folder : str, path or Results
        A finished run.
    published : str or path, optional
        A file of printed values, with the columns `method`, `target`, `measure`, `printed` and
        one for each factor that varies. It replaces the config's file, readings and notes.
    replications : int, optional
        The paper's replications in each cell. By default, the config's `published.replications`.

    Returns
    -------
    Check
        A verdict on each value: agrees, explained, unstable, differs or missing.

    Raises
    ------
    InputError
        If there are no printed values, or the paper's replications are not known.

    Examples
    --------
    The MLE of an exponential scale has the mean 1 and the MSE 1/n, so the second value is wrong.

    >>> import mcsim
    >>> study = {
    ...     "distribution": {"family": "exponential", "scale": 1},
    ...     "censoring": {"scheme": "complete", "n": 10},
    ...     "methods": {"mle": {"estimator": "mle"}},
    ... }
    >>> rows = ["method,target,measure,printed", "mle,scale,mean,1.00", "mle,scale,mse,0.200"]
    >>> with open("paper.csv", "w") as file:
    ...     print(*rows, sep="\\n", file=file)
    >>> outcome = mcsim.check(mcsim.run(study, jobs=1), published="paper.csv", replications=500)
    >>> outcome.values[["measure", "printed", "verdict"]]
      measure printed  verdict
    0    mean    1.00   agrees
    1     mse   0.200  differs
    """
    results = load(folder)
    outcome = check_of(results, _chosen_sheet(results, published, replications))
    write_own(results.path / "check.parquet", parquet_bytes(outcome.values))
    if outcome.examples is not None:
        write_own(results.path / "examples.parquet", parquet_bytes(outcome.examples))
    return outcome


def check_of(results: Results, sheet: StoredSheet) -> Check:
    """What `check` returns for that sheet, with no file written."""
    examples = results.printed.get("examples")
    return Check(
        values=verdicts_on(sheet, results),
        examples=verdicts_on(examples, results=None) if examples else None,
        published_replications=sheet["settings"]["replications"],
        replications=int(results.cells["replications"].min()),
    )


def _chosen_sheet(
    results: Results, published: str | os.PathLike[str] | None, replications: int | None
) -> StoredSheet:
    stored = results.printed.get("published")
    if stored and not replications:
        replications = stored["settings"]["replications"]
    if published:
        if not replications:
            raise InputError("say how many replications the paper ran, with --replications")
        settings = PrintedSettings.read({"file": str(published), "replications": replications})
        columns, _ = read_columns(Path(published), TABLE_COLUMNS)
        return {"settings": settings.model_dump(), "columns": columns, "computed": [None]}
    if not stored:
        raise InputError(
            f"the run in {results.path} has no printed values. Name their CSV in the config, under "
            "`published`, and run it again; or pass --published FILE"
        )
    return {**stored, "settings": {**stored["settings"], "replications": replications}}
