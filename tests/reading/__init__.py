"""Tests of swcore/reading."""
