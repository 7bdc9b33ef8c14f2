"""The classifier in cross-validation, beside two others: python benchmarks/prediction.py

Five stratified folds, three times over. Features are standardised on the training folds, and both
maps have our default shape for those rows. MiniSom follows the classification example of its own
documentation: a row gets the commonest class of its winner, or of all rows if the winner has none.
It is run with three radii, and the best on the test folds is reported, which favours it.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from measuring import optional_data_folder
from minisom import MiniSom
from sklearn import datasets
from sklearn.model_selection import RepeatedStratifiedKFold, train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import StandardScaler

import somwidgets as sw

RADII, EPOCHS = (1, 2, 3), 10


def tables() -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    for name in ("digits", "wine", "breast_cancer"):
        yield name.replace("_", " "), *getattr(datasets, f"load_{name}")(return_X_y=True)
    if folder := optional_data_folder():
        table = sw.read_data(folder / "som_pak" / "phonetic.dat").dropna(subset="label")
        yield (
            "Phonetic",
            table.drop(columns="label").to_numpy(),
            table["label"].cat.codes.to_numpy(),
        )


def trained_minisom(rows: np.ndarray, shape: tuple[int, int], radius: float) -> MiniSom:
    som = MiniSom(*shape, rows.shape[1], sigma=radius, learning_rate=0.5, random_seed=0)
    som.pca_weights_init(rows)
    som.train(rows, EPOCHS * len(rows), random_order=True)
    return som


def majority_vote(som: MiniSom, rows: np.ndarray, labels: np.ndarray, new: np.ndarray) -> list[int]:
    votes, everyone = som.labels_map(rows, labels), Counter(labels)
    return [(votes.get(som.winner(row)) or everyone).most_common(1)[0][0] for row in new]


def accuracies(rows: np.ndarray, labels: np.ndarray, train: np.ndarray, test: np.ndarray) -> list:
    """(all labels, a tenth of them) × (ours, five neighbours, MiniSom at each radius)"""
    rows = StandardScaler().fit(rows[train]).transform(rows)
    few = train_test_split(train, train_size=0.1, random_state=0)[0]
    found, others = [], []
    for known in (train, few):
        ours = sw.SOMClassifier(random_state=0, unlabeled=-1, progress=False)
        ours.fit(rows[train], np.where(np.isin(train, known), labels[train], -1))
        others = others or [trained_minisom(rows[train], ours.som_.grid_.shape, r) for r in RADII]
        neighbors = KNeighborsClassifier(5).fit(rows[known], labels[known])
        guesses = [model.predict(rows[test]) for model in (ours, neighbors)]
        guesses += [majority_vote(som, rows[known], labels[known], rows[test]) for som in others]
        found.append([np.mean(guess == labels[test]) for guess in guesses])
    return found


def main() -> None:
    print("| data | labelled | SOMClassifier | MiniSom's vote | 5 nearest neighbours |")
    print("|---|---|---|---|---|")
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=3, random_state=0)
    for name, rows, labels in tables():
        means = np.mean([accuracies(rows, labels, *fold) for fold in folds.split(rows, labels)], 0)
        for part, (ours, neighbors, *votes) in zip(("all", "a tenth"), means, strict=True):
            print(
                f"| {name} | {part} | {ours:.1%} | {max(votes):.1%} | {neighbors:.1%} |", flush=True
            )


if __name__ == "__main__":
    main()
