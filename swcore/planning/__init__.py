"""The cheapest, or most powerful, trial in whole clusters. docs/methods.md explains the search."""
