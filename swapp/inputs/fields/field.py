"""What is known of one input."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Field:
    """One input. `kind` is the type of its value; a default of None means that it may be left empty."""

    kind: type
    default: Any
    label: str
    help: str = ""
    step: float = 1
    options: dict[str, str] = field(default_factory=dict)
    placeholder: str = ""


def choice(label: str, help: str, options: dict[str, str]) -> Field:
    """One of several options, each given as its value in a link and its words. The first is the default."""
    return Field(str, next(iter(options)), label, help, options=options)
