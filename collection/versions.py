"""The versions of what is stored for the library as a whole. Each family has its own.

Raising one makes the next run compute that result again for every track, in one transaction.
"""

VERSIONS = {
    "scores": 2,  # The formulas and norms in `ability`.
    "embedding": 2,  # The facets, their weights and their PCA bases in `grouping`.
}
