"""Temperatures in formulas: the Arrhenius law, and a warning for a column that is not in Celsius."""

import re
import unicodedata

import numpy as np

from .errors import warn
from .validation import Array, check_choice

BOLTZMANN = 8.617333262e-5  # electronvolts a kelvin
ABSOLUTE_ZERO = -273.15
BARE_TEMPERATURE = re.compile(r"\barrhenius\(\s*(?:celsius\s*=\s*)?(`[^`]*`|\w+)\s*,?\s*\)")
TEMPERATURE_UNITS = {"C": "celsius|centigrade", "K": "kelvins?", "F": "fahrenheit"}


def arrhenius(celsius: Array, *, unit: str = "C") -> Array:
    """1 / kT, so that its coefficient is the activation energy in electronvolts.

    The temperature is in `unit`, though its argument keeps the name under which formulas may pass it.
    """
    check_choice("unit", unit, ("C", "K", "F"))
    if unit == "F":
        celsius = (celsius - 32) / 1.8
    kelvin = celsius if unit == "K" else celsius - ABSOLUTE_ZERO
    return np.where(kelvin > 0, 1 / (BOLTZMANN * kelvin), np.nan)


def doubt_temperatures(text: str) -> None:
    """Warn where arrhenius() has no unit, and its column's name says that it is not in Celsius."""
    for column in BARE_TEMPERATURE.findall(text):
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d]", " ", unicodedata.normalize("NFKC", column))
        named = [
            unit
            for unit, name in TEMPERATURE_UNITS.items()
            if re.search(rf"{name}|\b(deg|temp)?{unit}\b", spaced, re.IGNORECASE)
        ]
        if named and "C" not in named:
            warn(
                f"arrhenius({column}) takes its column to be in °C, but the name says otherwise. That can "
                f'double the activation energy. Write arrhenius({column}, unit="{named[0]}"), or '
                'unit="C" if it is in °C'
            )
