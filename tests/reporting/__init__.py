"""Tests of swcore/reporting and swcore/plots."""
