"""The errors a caller is meant to catch."""


class InputError(ValueError):
    """An input breaks a rule. The message names the input, its value and the rule."""


class Infeasible(InputError):
    """No design meets the limits. The message says which limits bind and what would do."""


class AmbiguousTable(InputError):
    """A design table can be read in several ways. Settle it with `read_as={key: one of readings}`."""

    def __init__(self, question: str, key: str, readings: tuple[str, ...]) -> None:
        super().__init__(question, key, readings)
        self.question, self.key, self.readings = question, key, readings

    def __str__(self) -> str:
        options = " or ".join(map(repr, self.readings))
        return f"{self.question} To settle it, set read_as[{self.key!r}] to {options}."
