"""Read a list of files, and print what came of each. A release's own code runs this, and so does today's.

python readings.py CASES.json, where each case has a name, a path, the reader and its options.
"""

import json
import sys
import warnings
from pathlib import Path

import pandas as pd

import latentlife as ll
from latentlife import degradation


def cells(column):
    """As text, to twelve digits, so that no difference is one of rounding."""
    return [None if pd.isna(v) else v if isinstance(v, str) else f"{float(v):.12g}" for v in column]


def reading(path, reader, options):
    """None if the file is refused, or if this release has no such option."""
    try:
        with warnings.catch_warnings(action="ignore"):
            data = (degradation.read_paths if reader == "paths" else ll.read_lifetimes)(path, **options)
    except (ValueError, TypeError):
        return None
    if reader == "paths":
        found = {name: cells(column) for name, column in data.measurements.items()}
    else:
        found = {name: cells(getattr(data, name)) for name in ("lower", "upper", "entry", "count")}
        found |= {f"covariate {name}": cells(column) for name, column in data.covariates.items()}
    return found | ({"time_unit": data.time_unit} if hasattr(data, "time_unit") else {})


def read_all(cases):
    return {name: reading(*case) for name, case in cases.items()}


if __name__ == "__main__":
    print(json.dumps({"library": ll.__file__, "read": read_all(json.loads(Path(sys.argv[1]).read_bytes()))}))
