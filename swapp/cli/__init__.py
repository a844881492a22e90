"""The `swcore` command: its arguments, its commands and the launcher of the app."""

from swapp.cli.arguments import main

__all__ = ["main"]
