"""Tests of swcore/trials."""
