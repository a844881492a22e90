"""Tests of swcore/planning."""
