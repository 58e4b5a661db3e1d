"""For the lecturer: how the class did in each stage, and where it most often went wrong."""

import re
from collections import Counter

from latentlife.course._files import write

from .papers import title
from .register import Register

COMMONEST = 3


def write_summary(register: Register) -> str:
    """To marks/NAME.txt. Returns the text."""
    entries = register.marked()
    marks = {key: register.marks(key) for key, entry in entries.items() if entry.ran}
    lines = [f"{register.name}: {len(marks)} of {len(entries)} submissions so far could be run"]
    for label in register.labels:
        given = {key: one[label] for key, one in marks.items() if one[label].points is not None}
        short = [key for key, mark in given.items() if (mark.points or 0) < mark.out_of]
        full = len(given) - len(short)
        waiting = len(marks) - len(given)
        counts = [f"full marks for {full} of {len(given)} ({full / len(given):.0%})"] if given else []
        lines.append(f"{title(label)}: " + "; ".join(counts + ([f"{waiting} to mark"] if waiting else [])))
        findings = [entries[key].findings.get(label) for key in short]
        diagnoses = Counter(_kind(finding.text) for finding in findings if finding and finding.text)
        lines += [f"  {count:3}  {diagnosis}" for diagnosis, count in diagnoses.most_common(COMMONEST)]
    text = "\n".join(lines) + "\n"
    write(register.table.with_suffix(".txt"), text)
    return text


def _kind(diagnosis: str) -> str:
    """Its first line without the student's own decimals, so that like mistakes are counted together."""
    return re.sub(
        r"-?\d+\.\d{2,}(e[-+]\d+)?|\S+(?=,? is too (large|small))", "…", diagnosis.partition("\n")[0]
    )
