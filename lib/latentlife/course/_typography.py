"""Numbers and symbols as a journal sets them, in Unicode, which pages, print and Word all take."""

import re
from collections.abc import Sequence

SUBSCRIPTS, SUPERSCRIPTS = "₀₁₂₃₄₅₆₇₈₉", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
# The library's names are made for typing, and these are what a reader expects in their place.
_HEADINGS = {
    "loglik": "log-likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "delta_aic": "ΔAIC",
    "aic_weight": "AIC weight",
    "at_risk": "at risk",
    "r_hat": "R-hat",
    "ess": "ESS",
    "remaining_lower": "remaining lower",
    "remaining_upper": "remaining upper",
}
_PARAMETERS = {
    "alpha": "α",
    "alpha0": "α0",
    "alpha1": "α1",
    "beta0": "β0",
    "beta1": "β1",
    "sigma": "σ",
    "life_sigma": "life σ",
    "time_power": "time power",
    "measurement_power": "measurement power",
}


def labels(names: Sequence[str], *, headings: bool) -> list[str]:
    """Only among the degradation model's parameters is "alpha" a symbol, and not somebody's own word."""
    known = (_HEADINGS if headings else {}) | (_PARAMETERS if "beta0" in names else {})
    return [symbols(known.get(name, name)) for name in names]


def symbols(text: str) -> str:
    """β0 gets its subscript, and 1.6e+04 its power of ten."""

    def power(number: re.Match[str]) -> str:
        exponent = str(int(number[2])).translate(str.maketrans("0123456789-", SUPERSCRIPTS))
        return f"10{exponent}" if number[1] == "1" else f"{number[1]} × 10{exponent}"

    text = re.sub(r"(?<=[αβ])\d\b", lambda digit: SUBSCRIPTS[int(digit[0])], text)
    return re.sub(r"(?<![\w.])(?<!\w-)(\d(?:\.\d+)?)e([-+]\d{2,3})\b", power, text)


def minus_signs(text: str) -> str:
    return re.sub(r"(?<![\w-])-(?=[\d∞])", "−", text)


def is_numeric(cells: Sequence[str]) -> bool:
    return all(re.fullmatch(r"-?inf|[-\d.,e+ ±†‡()⋮]*", cell) for cell in cells)


def numbers(cells: Sequence[str]) -> list[tuple[str, str]]:
    """Each cell, and what must follow it unseen for the column's decimal points to line up."""
    shown = [minus_signs(symbols(cell.replace("inf", "∞"))) for cell in cells]
    if "(" in "".join(shown):  # a pair or an interval has no one point
        return [(cell, "") for cell in shown]
    decimals = ["".join(re.findall(r"\.\d*", cell)) for cell in shown]
    powers = ["".join(cell.partition(" ×")[1:]) for cell in shown]

    def lacking(parts: list[str]) -> list[str]:
        longest = max(parts, key=len, default="")
        return [longest[len(part) :] for part in parts]

    paddings = map("".join, zip(lacking(decimals), lacking(powers)))
    return [(cell, padding if re.search(r"\d", cell) else "") for cell, padding in zip(shown, paddings)]
