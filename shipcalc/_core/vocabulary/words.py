"""Reduce words to what matters when two spellings are compared."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

UNKNOWN = re.compile("unknown|undefined|notdefined|notavailable|default|^(none|na|)$")
# Letters that Unicode does not take apart into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ð": "d", "ı": "i"})


def squash(text: str) -> str:
    """Keep only letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


def port_key(name: str) -> str:
    """Squash a port's name or code, less "Port of" and the "Gang" (harbour) of Chinese ports."""
    return squash(re.sub(r"^port of | gang$", "", name.strip().lower()).translate(_PLAIN_LETTERS))


def spell_each(values: ArrayLike, spelling: Callable[[str], str | None]) -> NDArray[np.object_]:
    """Apply `spelling` once to each distinct value. Missing values give None."""
    flat = values if isinstance(values, pd.Series) else np.asarray(values, dtype=object).ravel()
    codes, distinct = pd.factorize(flat)
    spelt = np.array([*(spelling(str(value).strip()) for value in distinct), None], dtype=object)
    return spelt[codes].reshape(np.shape(values))
