"""The versions of what is stored. Raising one makes the next run compute that result again."""

FAMILY_VERSIONS = {
    "timbre": 2,
    "rhythm": 3,
    "melody": 1,
    "harmony": 2,
    "playing": 3,
    "singing": 4,
    "fingerprint": 2,
    "outline": 1,
    "learned": 3,
    "master": 2,
    "preview": 1,
}
# These read what the networks hear, so new networks make them stale too.
USING_THE_NETWORKS = ("rhythm", "harmony", "playing", "singing", "preview")
# These are redone for the whole library in one transaction.
VERSIONS = {
    "tags": 2,  # The model in `tagging`, and the vocabulary.
    "scores": 3,  # The formulas and the model in `ability`.
    "embedding": 3,  # The facets, their weights and their PCA bases in `grouping`.
    "albums": 2,  # How albums, discs and credits are found.
}


def stored_version(family: str) -> int:
    """Add the versions that a family's values rest on. They only rise, so no sum comes twice."""
    networks = FAMILY_VERSIONS["learned"] if family in USING_THE_NETWORKS else 0
    return FAMILY_VERSIONS[family] + networks
