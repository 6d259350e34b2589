"""Values that a config's own function computes."""

import pandas as pd

import mcsim

WARNINGS = ["", "heavy tail: in the function's words", "a remark on a heavy tail"]


def simulated(rows):
    return pd.DataFrame({"value": 1.0, "mcse": 0.01, "used": 100, "warning": WARNINGS})


def test_a_functions_warning_is_the_note_and_a_heavy_tail_is_unstable(tmp_path):
    printed = tmp_path / "printed.csv"
    printed.write_text("method,target,measure,printed\n" + 3 * "mle,scale,own,1.00\n")
    study = {
        "replications": 10,
        "distribution": {"family": "exponential", "scale": 1},
        "censoring": {"scheme": "complete", "n": 10},
        "methods": {"mle": {"estimator": "mle"}},
        "published": {"file": printed, "compute": simulated},
    }
    values = mcsim.check(mcsim.run(study, jobs=1)).values
    assert values["verdict"].tolist() == ["agrees", "unstable", "agrees"]
    assert values["note"].tolist() == WARNINGS
