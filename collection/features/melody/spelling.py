"""Names notes as a key signature has them: G# in F# minor, and Ab in F minor.

A spelling is a place on the line of fifths, where C is 0, G is 1 and F is -1.
"""

import math
from collections.abc import Sequence

_LETTERS = "FCGDAEB"
_F_FLAT, _B_SHARP = -8, 12  # Beyond these a name needs a double flat or sharp.
_A = 3


def _name(place: int) -> str:
    return _LETTERS[(place + 1) % 7] + ("b", "", "#")[(place + 1) // 7 + 1]


def _place(semitones: int, flattest: int) -> int:
    """Spell the pitch that lies so far above A, by one of the twelve places from `flattest` on."""
    flattest = min(max(flattest, _F_FLAT), _B_SHARP - 11)
    return flattest + (_A + 7 * semitones - flattest) % 12


def _signature(key: str | None) -> int:
    """Return a key's sharps, or minus its flats."""
    tonic, _, mode = (key or "C major").partition(" ")
    place = next(place for place in range(_F_FLAT, _B_SHARP + 1) if _name(place) == tonic)
    return place - 3 * (mode == "minor")


def names_in_key(key: str | None) -> list[str]:
    """Name the twelve pitch classes from A. A minor key keeps its leading note."""
    flattest = _signature(key) - (2 if key and key.endswith("minor") else 4)
    return [_name(_place(semitones, flattest)) for semitones in range(12)]


def _nearest_semitone(cents: float) -> int:
    return math.floor(cents / 100 + 0.5)  # `round` would give two quarter tones one name.


def names_in_scale(scale_cents: Sequence[float], key: str | None) -> list[str]:
    """Name a diatonic scale's pitches, which are in cents from A, with each letter once.

    Where sharps and flats would both do, the key chooses.
    """
    pitches = [_nearest_semitone(cents) for cents in scale_cents]

    def places(signature: int) -> list[int]:
        return [_place(semitones, signature - 1) for semitones in pitches]

    def misfit(signature: int) -> tuple[int, int]:
        strays = sum(not -1 <= place - signature <= 5 for place in places(signature))
        return strays, abs(signature - _signature(key))

    return [_name(place) for place in places(min(range(-7, 8), key=misfit))]


def with_octave(name: str, cents: float) -> str:
    """Add the octave of a pitch in cents from A4. It follows the letter, so B#3 sounds as C4."""
    natural = _nearest_semitone(cents) - name.count("#") + name.count("b")
    return f"{name}{4 + (natural + 9) // 12}"
