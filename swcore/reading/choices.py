"""The planner's answers to a table's ambiguities, and the notes on how it was read."""

from collections.abc import Mapping

from swcore.basics import formats, require
from swcore.errors import AmbiguousTable, InputError


class Choices:
    """Gives the reading chosen for a question, or raises the question."""

    def __init__(self, read_as: Mapping[str, str] | None) -> None:
        if not isinstance(read_as, Mapping | None):
            raise InputError(f"read_as must be a dict like {{'2': 'no-data'}}, not {formats.shown(read_as)}.")
        self._given = {str(key): reading for key, reading in (read_as or {}).items()}
        self.notes: list[str] = []

    def __contains__(self, key: str) -> bool:
        return key in self._given

    def ask(self, question: str, key: str, *readings: str) -> str:
        """The reading chosen for `key`."""
        if key not in self._given:
            raise AmbiguousTable(question, key, readings)
        reading = require.choice(f"read_as[{key!r}]", self._given[key], readings)
        self.note(f"As chosen, {key.replace('-', ' ', key[0].isalpha())} is read as {reading.replace('-', ' ')}.")
        return reading

    def note(self, text: str) -> None:
        """Record, once, something that the planner should be able to check."""
        if text not in self.notes and len(self.notes) < 30:
            self.notes.append(text)
