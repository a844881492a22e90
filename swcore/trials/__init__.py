"""A scenario, and a given design in it: its power, cost, weak points and randomisation."""
