"""The paper's four classifiers and four distances. Each gives a hit or a miss for each version."""

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold, cross_val_predict
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.svm import SVC

CLASSIFIERS = ("1-NN", "LDA", "NB", "SVM")
DISTANCES = ("euclidean", "cosine", "correlation", "mahalanobis")


def _components(vectors, count):
    """A covariance can only be inverted where there are many more versions than dimensions."""
    count = min(count, vectors.shape[1] - 1, len(vectors) // 4)
    return PCA(count, random_state=0).fit_transform(vectors)


def classified(vectors, families, classifier):
    model = {
        "1-NN": KNeighborsClassifier(1),
        "LDA": LinearDiscriminantAnalysis(n_components=20),
        "NB": GaussianNB(),
        "SVM": SVC(kernel="precomputed"),
    }[classifier]
    if classifier == "LDA":
        vectors = _components(vectors, 150)
    if classifier == "SVM":  # A linear kernel, on a scale that suits the default penalty.
        centred = vectors - vectors.mean(axis=0)
        vectors = centred @ centred.T / centred.var(axis=0).sum() * 30
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    return cross_val_predict(model, vectors, families, cv=folds) == families


def retrieved(vectors, families, distance):
    """Is the version among as many nearest to its default version as there are versions?

    The default versions are the queries, and get NaN.
    """
    if distance == "mahalanobis":
        vectors = _components(vectors, 30)
    hits = np.full(len(vectors), np.nan)
    queries = np.unique(families, return_index=True)[1]
    extra = {"VI": np.linalg.inv(np.cov(vectors.T))} if distance == "mahalanobis" else {}
    for query, row in zip(
        queries, cdist(vectors[queries], vectors, distance, **extra), strict=True
    ):
        row[query] = np.inf
        relatives = np.flatnonzero(families == families[query])[1:]
        hits[relatives] = np.isin(relatives, np.argsort(row)[: len(relatives)])
    return hits
