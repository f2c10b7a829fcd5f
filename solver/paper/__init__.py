"""The algorithm as the paper gives it: the evolution of a population, and one renormalization."""
