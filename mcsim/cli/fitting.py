"""The command that fits one data set."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from mcsim.cli.shared import items, tell
from mcsim.errors import InputError

Texts = list[str] | None


def _pairs(flag: str, given: Texts) -> dict[str, Any]:
    """KEY=VALUE, with the value in YAML."""
    from mcsim.inputs.yaml_document import parse_yaml

    pairs = {}
    for text in given or []:
        key, sign, value = text.partition("=")
        if not (sign and value.strip()):
            raise InputError(f"{flag} takes KEY=VALUE, not `{text}`")
        pairs[key.strip()] = parse_yaml(value, f"{flag} {key}").data
    return pairs


def fit(
    data: Annotated[Path, Argument(help="Times, with optional status and count; or time and R.")],
    family: Annotated[str, Option(help="See `mcsim list`.")] = "weibull",
    estimator: Annotated[Texts, Option(help="One or several.  [default: mle]")] = None,
    interval: Annotated[
        Texts, Option(help="One or several.  [default: profile, wald or hpd]")
    ] = None,
    target: Annotated[Texts, Option(help="One or several.  [default: the parameters]")] = None,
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
    limit: Annotated[float | None, Option("--T")] = None,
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

    try:
        contours = [float(text) for text in items([levels])]
    except ValueError:
        raise InputError(f"--levels takes numbers, as in 0.5,0.9,0.95, not `{levels}`") from None
    if plot:
        from mcsim.fitting.figures import check_plot_request, plot_fit

        check_plot_request(plot, contours)
    given: dict[str, Any] = {"n": n, "m": m, "k": k, "T": limit, "T1": earliest, "T2": latest}
    given |= {"R": removals, "ranks": ranks, "censor": censor, "scheme": scheme}
    given |= {"time": time, "status": status, "count": count, "failed": failed}
    given |= {"decimal": decimal, "encoding": encoding, "sheet": sheet}
    given |= {
        "family": family,
        "estimator": items(estimator) or "mle",
        "interval": items(interval) or "auto",
    }
    given |= {"targets": items(target) or None, "level": level, "seed": seed}
    given["known"], options = _pairs("--known", items(known)), _pairs("--option", option)
    for name in options.keys() & {"data", *given}:
        raise InputError(f"`{name}` is not a method's option; see `mcsim fit --help`")
    result = fit(data, **given, **options)
    tell(*(f"note: {note}" for note in result.notes))
    print(json.dumps(result.to_dict(), indent=1) if as_json else fit_text(result), flush=True)
    if plot:
        plot_fit(result, plot, contours)
        tell(f"The figures are in {plot}")
