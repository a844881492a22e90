"""Tests of swcore/optimum."""
