"""Reading a million rows, beside pandas, and small files of awkward shapes."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from openpyxl.styles import PatternFill
from timing import best_time, peak_memory, report

import latentlife as ll


def reading(rows=1_000_000):
    rng = np.random.default_rng(1)
    entry = np.where(rng.random(rows) < 0.3, rng.uniform(0, 10, rows), 0)
    ages = pd.DataFrame(
        {
            "time": entry + 0.01 + 20 * rng.weibull(2, rows),
            "event": rng.integers(2, size=rows),
            "entry": entry,
        }
    )
    words = ages.round(3).assign(
        event=ages["event"].map({0: "censored", 1: "failed"}), site=rng.choice(list("ABC"), rows)
    )
    installed = pd.Timestamp("1980") + pd.to_timedelta(rng.integers(7000, size=rows), "D")
    failed = installed + pd.to_timedelta(rng.integers(1, 7000, size=rows), "D")
    dates = pd.DataFrame({"installed": installed, "failed": failed.where(ages["event"] == 1)})
    files = {
        "three decimals": (ages.round(3), {}, {}),
        "all 17 digits": (ages, {}, {}),
        "words, decimal commas": (words, {"sep": ";", "decimal": ","}, {}),
        "dates": (dates, {}, {"as_of": "2020-12-31"}),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "life.csv")
        for label, (frame, dialect, options) in files.items():
            frame.to_csv(path, index=False, **dialect)
            read = partial(ll.read_lifetimes, path, **options)
            ours, theirs = best_time(read, 3)[0], best_time(partial(pd.read_csv, path, **dialect), 3)[0]
            figures = (
                f"{ours:.2f} s, pandas {theirs:.2f} s: {ours / theirs:.1f}x; {peak_memory(read) / 1e6:.0f} MB"
            )
            report(f"read {label}", figures, "5x pandas", ours <= 5 * theirs)


def shapes():
    wide = pd.DataFrame(np.random.default_rng(1).normal(size=(30, 5000)).round(3)).add_prefix("x")
    wide.iloc[3] = np.nan
    book = openpyxl.Workbook()
    book.active.append(["time", "event"])
    for row in range(2, 5002):
        book.active.append([row, 1])
        book.active.cell(row, 16_384).fill = PatternFill("solid", fgColor="FFFF00")
    with tempfile.TemporaryDirectory() as folder:
        files = {"5,000 columns": Path(folder, "wide.csv"), "column XFD": Path(folder, "far.xlsx")}
        wide.assign(time=7, event=1).to_csv(files["5,000 columns"], index=False)
        book.save(files["column XFD"])
        for label, path in files.items():
            read = partial(ll.read_lifetimes, path)
            seconds = best_time(read, 3)[0]
            report(f"read {label}", f"{seconds:.2f} s; {peak_memory(read) / 1e6:.0f} MB", "2 s", seconds <= 2)
