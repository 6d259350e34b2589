"""The command that fits one data set."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from mcsim.cli.shared import print_to_stderr, split_at_commas
from mcsim.errors import InputError

Texts = list[str] | None
Formula = str | None


def fit(
    data: Annotated[Path, Argument(help="Times, with optional status and count; or time and R.")],
    family: Annotated[str | None, Option(help="See `mcsim list`.  [default: weibull]")] = None,
    cdf: Annotated[Formula, Option(metavar="FORMULA", help="A family of your own, in t.")] = None,
    survival: Annotated[Formula, Option(metavar="FORMULA", help="Instead of --cdf.")] = None,
    cumulative_hazard: Annotated[Formula, Option(metavar="FORMULA", help="Likewise.")] = None,
    base: Annotated[str | None, Option(help="The family that the formula calls G.")] = None,
    bounds: Annotated[
        Texts, Option(metavar="NAME=LOW,HIGH", help="A formula's parameter that is not positive.")
    ] = None,
    support: Annotated[
        str | None, Option(metavar="LOW,HIGH", help="A formula's support.  [default: 0,inf]")
    ] = None,
    estimator: Annotated[Texts, Option(help="One or several.  [default: mle]")] = None,
    interval: Annotated[
        Texts, Option(help="One or several.  [default: profile, wald or hpd]")
    ] = None,
    target: Annotated[
        Texts, Option(help="One or several.  NAME=FORMULA is your own.  [default: the parameters]")
    ] = None,
    level: float = 0.95,
    known: Annotated[Texts, Option(metavar="NAME=VALUE", help="A parameter that is known.")] = None,
    option: Annotated[
        Texts, Option(metavar="KEY=VALUE", help="A method's option, as in a config.")
    ] = None,
    scheme: Annotated[
        str | None, Option(help="The test's design, with the settings below.")
    ] = None,
    n: Annotated[int | None, Option("--n")] = None,
    m: Annotated[int | None, Option("--m")] = None,
    k: Annotated[int | None, Option("--k")] = None,
    time_limit: Annotated[float | None, Option("--T")] = None,
    earliest: Annotated[float | None, Option("--T1")] = None,
    latest: Annotated[float | None, Option("--T2")] = None,
    removals: Annotated[
        str | None, Option("--R", help="A plan's name, or such as '2*9,8'.")
    ] = None,
    ranks: Annotated[str | None, Option(help="Such as 2,3,4,7,8.")] = None,
    censor: Annotated[str | None, Option(help="For the random scheme.")] = None,
    time: Annotated[str | None, Option(metavar="COLUMN", help="The column of times.")] = None,
    status: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of status codes.")
    ] = None,
    count: Annotated[str | None, Option(metavar="COLUMN", help="The column of counts.")] = None,
    failed: Annotated[
        str | None, Option(metavar="CODE", help="The status that means failed.")
    ] = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    encoding: Annotated[str | None, Option(help="Such as cp1251.")] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    seed: Annotated[int, Option(help="For bootstraps and posterior draws.")] = 0,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Save the figures as .pdf, .svg or .png.")
    ] = None,
    levels: Annotated[str, Option(help="The levels of the likelihood contours.")] = "0.5,0.9,0.95",
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Fit one real data set."""
    from mcsim.fitting.fit import fit
    from mcsim.fitting.text import fit_text

    contour_levels = _read_levels(levels)
    if plot:
        from mcsim.fitting.figures import check_plot_request, plot_fit

        check_plot_request(plot, contour_levels)
    formula = {
        "cdf": cdf,
        "survival": survival,
        "cumulative_hazard": cumulative_hazard,
        "base": base,
        "bounds": {name: _ends(text) for name, text in _split_pairs("--bounds", bounds).items()},
        "support": support and _ends(support),
    }
    formula = {key: value for key, value in formula.items() if value}
    if formula and family:
        raise InputError(
            "give --family or a formula, not both; --base builds a formula on a family"
        )
    arguments: dict[str, Any] = {
        "data": data,
        "family": formula or family or "weibull",
        "estimator": split_at_commas(estimator) or "mle",
        "interval": split_at_commas(interval) or "auto",
        "targets": _read_targets(target) or None,
        "level": level,
        "known": _read_pairs("--known", split_at_commas(known)),
        "seed": seed,
        # The test's design
        "scheme": scheme,
        "n": n,
        "m": m,
        "k": k,
        "T": time_limit,
        "T1": earliest,
        "T2": latest,
        "R": removals,
        "ranks": ranks,
        "censor": censor,
        # How to read the file
        "time": time,
        "status": status,
        "count": count,
        "failed": failed,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }
    method_options = _read_pairs("--option", option)
    if misplaced := [name for name in method_options if name in arguments]:
        raise InputError(f"`{misplaced[0]}` is not a method's option; see `mcsim fit --help`")

    result = fit(**arguments, **method_options)
    print_to_stderr(*(f"note: {note}" for note in result.notes))
    print(json.dumps(result.to_dict(), indent=1) if as_json else fit_text(result), flush=True)
    if plot:
        plot_fit(result, plot, contour_levels)
        print_to_stderr(f"The figures are in {plot}")


def _read_levels(levels: str) -> list[float]:
    try:
        return [float(text) for text in split_at_commas([levels])]
    except ValueError:
        raise InputError(f"--levels takes numbers, as in 0.5,0.9,0.95, not `{levels}`") from None


def _read_pairs(flag: str, given: Texts) -> dict[str, Any]:
    """The KEY=VALUE pairs given to a flag, with each value read as YAML."""
    from mcsim.inputs.yaml_document import parse_yaml

    pairs = _split_pairs(flag, given)
    return {key: parse_yaml(value, f"{flag} {key}").data for key, value in pairs.items()}


def _read_targets(given: Texts) -> list[Any]:
    """A formula may hold commas, so it takes a flag to itself."""
    targets: list[Any] = []
    for text in given or []:
        targets += [_split_pairs("--target", [text])] if "=" in text else split_at_commas([text])
    return targets


def _ends(text: str) -> list[str]:
    return text.strip().strip("[]()").split(",")


def _split_pairs(flag: str, given: Texts) -> dict[str, str]:
    pairs = {}
    for text in given or []:
        key, equals_sign, value = text.partition("=")
        if not (equals_sign and value.strip()):
            raise InputError(f"{flag} takes KEY=VALUE, not `{text}`")
        pairs[key.strip()] = value
    return pairs
