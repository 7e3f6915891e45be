"""Which recordings have no singer. They are model-labelled, and were not checked by ear."""

from benchmarks.sets import Case, artist
from collection.features.learned.activations import Activations
from collection.features.learned.evidence import weighing

# Model-labelled from their names: artists of the famous records who are not known to sing.
_PLAYERS = """Ahmad Jamal; Albert Ayler; Anthony Braxton; Aphex Twin; Archie Shepp; Art Blakey;
Benny Carter; Charlie Haden; Chet Atkins; Chris Botti; Chucho Valdés; Clifford Brown; Dave Douglas;
Dave Grusin; Davey Graham; David Arkenstone; Dick Dale; Duane Eddy; Fennesz; Gary Burton;
Gene Ammons; Gene Krupa; Jackie McLean; Jaco Pastorius; Jimmy Smith; Joe Pass; John Coltrane;
Johnny Griffin; Kenny Dorham; Lee Konitz; Les Baxter; Link Wray; Mannheim Steamroller; Mark Isham;
Martin Denny; Miles Davis; Mu Ziq; NDR Bigband; Ornette Coleman; Paul Gilbert;
Peter Brötzmann Quartet; Rahsaan Roland Kirk; Raymond Scott; Scott Joplin; Secret Garden;
Sidney Bechet; Sonny Stitt; Spyro Gyra; Stan Kenton; Stefan Grossman; Steven Halpern;
Tony Williams; Vandermark Five"""
PLAYERS = frozenset(map(artist, _PLAYERS.split(";")))
_VOCAL_TAGS = "vocal vocals singing voice male female man woman opera choir"
_VOCAL_WEIGHTS = weighing({f"mtt.{tag}": 1.0 for tag in _VOCAL_TAGS.split()})[:, 0]
FAINT, PLAIN = 0.08, 0.5  # Sums of musicnn's own tags for voices.


def vocal_evidence(outputs: Activations) -> float:
    return float(outputs.probabilities @ _VOCAL_WEIGHTS)


def has_singer(case: Case, outputs: Activations) -> bool | None:
    """Label a released recording by its artist and by musicnn's tags, or None if in doubt."""
    evidence = vocal_evidence(outputs)
    if case.group in PLAYERS or case.kind == "jazz":
        return False if evidence < 2 * PLAIN else None
    if evidence < FAINT:
        return False
    return True if evidence > PLAIN else None
