"""The evidence in docs/validation.md: `python -m validation` makes it."""
