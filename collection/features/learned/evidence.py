"""Merges musicnn's own tags into evidence for instruments. The weights were set by judgement."""

import numpy as np

from collection.features.arrays import FloatArray

# The outputs of the two networks, in their order. They are told apart here by a prefix.
_MSD = """rock pop alternative indie electronic female_vocalists dance 00s alternative_rock jazz
beautiful metal chillout male_vocalists classic_rock soul indie_rock mellow electronica
80s folk 90s chill instrumental punk oldies blues hard_rock ambient acoustic
experimental female_vocalist guitar hip-hop 70s party country easy_listening sexy catchy
funk electro heavy_metal progressive_rock 60s rnb indie_pop sad house happy"""
_MTT = """guitar classical slow techno strings drums electronic rock fast piano ambient beat
violin vocal synth female indian opera male singing vocals no_vocals harpsichord loud
quiet flute woman male_vocal no_vocal pop soft sitar solo man classic choir voice
new_age dance male_voice female_vocal beats harp cello no_voice weird country metal
female_voice choral"""
OUTPUTS = (*(f"msd.{tag}" for tag in _MSD.split()), *(f"mtt.{tag}" for tag in _MTT.split()))

# Each of these tags is likely where its weighted sum reaches 1.
TAG_EVIDENCE = {
    "acoustic": {"msd.acoustic": 5.0, "msd.folk": 2.0, "mtt.guitar": 0.5, "mtt.drums": -1.5},
    "guitar": {"mtt.guitar": 2.4, "msd.guitar": 2.0, "msd.jazz": -0.6},
    "piano": {"mtt.piano": 2.9, "mtt.guitar": -1.0},
    "harpsichord": {"mtt.harpsichord": 2.7},
    "strings": {"mtt.strings": 1.7, "mtt.violin": 1.7, "mtt.cello": 1.5},
    "woodwind": {"mtt.flute": 3.3},
    "drums": {"mtt.drums": 4.5, "mtt.beat": 2.0},
    "synthesiser": {"mtt.synth": 3.0, "msd.electronic": 1.5},
    "choir": {"mtt.choir": 2.2, "mtt.choral": 2.2},
    "opera": {"mtt.opera": 2.5},
}


def weighing(*evidence: dict[str, float]) -> FloatArray:
    """Return a matrix with a row for each of OUTPUTS, and a column for each set of weights."""
    matrix = np.zeros((len(OUTPUTS), len(evidence)))
    for column, weights in enumerate(evidence):
        matrix[[OUTPUTS.index(name) for name in weights], column] = list(weights.values())
    return matrix
