"""What the name of a dimension, an index or a column says that it holds."""

import re
from collections.abc import Hashable

_WORDS = {
    "curves": "curve subject subj participant patient person individual id trial epoch replicate "
    "rep repeat repetition observation obs animal mouse mice rat specimen case instance scan "
    "stride well group condition treatment session visit",
    "channels": "channel chan ch variable var joint sensor electrode component coordinate coord "
    "axis axes muscle marker roi",
    "points": "time t timepoint timestamp timestep date datetime year month week day hour minute "
    "min second sec ms frame point node position pos percent pct wavelength wavenumber nm ppm "
    "frequency freq hz depth distance x y z doy lat latitude lon longitude",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_DESCRIPTIONS = (
    "id subject participant patient index group label class target condition treatment sex gender "
    "age score bmi"
)


def role_of(name: Hashable) -> str | None:
    """Return "curves", "channels" or "points"; the first word that tells decides."""
    for word in _words(name):
        if role := _ROLES.get(word) or _ROLES.get(word.removesuffix("s")):
            return role
    return None


def describes_a_curve(header: Hashable) -> bool:
    """Tell whether a header without a number is one that ids, labels or scores commonly have."""
    return any(word in _DESCRIPTIONS.split() for word in _words(header))


def _words(name: Hashable) -> list[str]:
    if not isinstance(name, str):
        return []
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
