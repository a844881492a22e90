"""Tests of swcore/model."""
