"""From the bytes of a table to a design or a list of clusters."""
