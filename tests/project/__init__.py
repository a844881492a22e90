"""Tests that span the layers: the promises of each release, properties, bad input, docs and packaging."""
