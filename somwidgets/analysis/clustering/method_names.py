"""The clustering methods, apart from their code so that the command line can list them at once."""

TREE_METHODS = ("conn", "ward")
METHODS_WITH_K = (*TREE_METHODS, "kmeans")
METHODS = (*METHODS_WITH_K, "flow")
