"""The paper's question: the best design in shares of clusters, with its certificate."""
