"""A scenario: the trial, its outcome and test, its costs and its limits. docs/files.md gives the format."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Self

import pydantic
import tomli_w
from pydantic_core import ErrorDetails

from swcore.basics import formats, maxima, require, textfile
from swcore.errors import InputError
from swcore.model.parameters import STRUCTURES, Model
from swcore.trials import sample_size

VERSION = 1
OUTCOME_KEYS = {
    "continuous": ("difference", "sd"),
    "binary": ("p0", "p1"),
    "count": ("rate0", "rate1", "overdispersion"),
}


def _rule(check: Callable[..., Any], **bounds: Any) -> pydantic.BeforeValidator:
    """One of the shared checks as a validator, so that files and functions give the same messages."""
    return pydantic.BeforeValidator(lambda value, info: check(info.field_name, value, **bounds))


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {formats.shown(value)}.")
    return value


def _sizes(name: str, value: object) -> int | tuple[int, ...]:
    size = partial(require.whole, name, at_least=1, at_most=maxima.PARTICIPANTS)
    if not isinstance(value, list | tuple):
        return size(value)
    if not 1 <= len(value) <= maxima.PLAN_SIZES:
        raise InputError(f"{name} must list 1 to {maxima.PLAN_SIZES} sizes, not {len(value):,}.")
    return tuple(map(size, value))


def _title(name: str, value: object) -> str:
    if not isinstance(value, str) or len(value) > maxima.TITLE_CHARACTERS:
        raise InputError(
            f"{name} must be text of at most {maxima.TITLE_CHARACTERS} characters, not {formats.shown(value)}."
        )
    return value.encode(errors="replace").decode()


Money = Annotated[float, _rule(require.number, at_least=0, at_most=maxima.MONEY)]
Positive = Annotated[float, _rule(require.number, above=0, at_most=1e12)]
Proportion = Annotated[float, _rule(require.number, at_least=0, at_most=1)]
Risk = Annotated[float, _rule(require.number, above=0, below=1)]
Count = Annotated[int, _rule(require.whole, at_least=1, at_most=maxima.CLUSTERS)]
Flag = Annotated[bool, _rule(_flag)]


class _Table(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(extra="forbid", frozen=True)

    @pydantic.model_validator(mode="before")
    @classmethod
    def _drop_unset(cls, data: object) -> object:
        """Treat None for an optional key as the key left out."""
        if not isinstance(data, Mapping):
            return data
        optional = {name for name, field in cls.model_fields.items() if field.default is None}
        return {key: value for key, value in data.items() if value is not None or key not in optional}


class TrialTable(_Table):
    """[trial]"""

    periods: Annotated[int, _rule(require.whole, at_least=2, at_most=maxima.DESIGN_PERIODS)]
    m: Annotated[int | tuple[int, ...], _rule(_sizes)]


class Correlation(_Table):
    """[correlation]"""

    icc: Annotated[float, _rule(require.number, at_least=0, below=1)]
    cac: Proportion = 1.0
    iac: Proportion = 0.0
    structure: Annotated[str, _rule(require.choice, options=STRUCTURES)] = "exchangeable"


class Outcome(_Table):
    """[outcome]"""

    type: Annotated[str, _rule(require.choice, options=list(OUTCOME_KEYS))] = "continuous"
    difference: Annotated[float, _rule(sample_size.checked_effect)] | None = None
    sd: Positive = 1.0
    p0: Risk | None = None
    p1: Risk | None = None
    rate0: Positive | None = None
    rate1: Positive | None = None
    overdispersion: Positive = 1.0

    @pydantic.model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        keys = OUTCOME_KEYS[self.type]
        takes = f"a {self.type} outcome takes {formats.listed(keys)}"
        if foreign := sorted(self.model_fields_set - {"type", *keys}):
            raise InputError(f"{foreign[0]} does not apply: {takes}.")
        if missing := [key for key in keys if getattr(self, key) is None]:
            raise InputError(f"{missing[0]} is required: {takes}.")
        if self.type != "continuous":
            sample_size.checked_effect(f"{keys[1]} − {keys[0]}", self.effect_and_sd()[0])
        return self

    def effect_and_sd(self) -> tuple[float, float]:
        """The difference to detect and the total SD."""
        first, second, *_ = (getattr(self, key) for key in OUTCOME_KEYS[self.type])
        effect = first if self.type == "continuous" else second - first
        return effect, self.sd_at(effect)

    def sd_at(self, effect: float) -> float:
        """The total SD if the effect were this, approximated for binary and count outcomes."""
        if self.p0 is not None:
            return math.sqrt(sum(risk * (1 - risk) for risk in (self.p0, self.p0 + effect)) / 2)
        if self.rate0 is not None:
            return math.sqrt(self.overdispersion * (self.rate0 + effect / 2))
        return self.sd


class Testing(_Table):
    """[test]"""

    alpha: Annotated[float, _rule(sample_size.checked_alpha)] = 0.05
    power: Risk = 0.8
    distribution: Annotated[str, _rule(require.choice, options=sample_size.DISTRIBUTIONS)] = "normal"

    @pydantic.model_validator(mode="after")
    def _power_exceeds_alpha(self) -> Self:
        sample_size.checked_power(self.power, self.alpha)
        return self


class Costs(_Table):
    """[costs]"""

    cluster: Money = 0.0
    cluster_period: Money = 0.0
    participant_control: Money = 0.0
    participant_intervention: Money = 0.0
    restart_control: Money = 0.0
    restart_intervention: Money = 0.0

    @pydantic.model_validator(mode="after")
    def _something_costs(self) -> Self:
        if max(self.model_dump().values()) < 1e-9:
            raise InputError("must have at least one cost above 0: with all at 0, no design is the cheapest.")
        return self


class Limits(_Table):
    """[limits]"""

    budget: Annotated[float, _rule(require.number, above=0, at_most=maxima.MONEY)] | None = None
    max_clusters: Count | None = None
    max_clusters_per_period: Count | None = None
    max_periods_per_cluster: Count | None = None
    start_in_control: Flag = False
    end_in_intervention: Flag = False
    before_and_after: Flag = False
    transition: Annotated[int, _rule(require.whole, at_least=0, at_most=maxima.DESIGN_PERIODS)] = 0
    no_gaps: Flag = False


TABLES: dict[str, type[_Table]] = {
    "trial": TrialTable,
    "correlation": Correlation,
    "outcome": Outcome,
    "test": Testing,
    "costs": Costs,
    "limits": Limits,
}


class Scenario(_Table):
    """All that `plan` needs. Each table of the file is an attribute: `scenario.correlation.icc`.

    >>> scenario = Scenario.from_dict(
    ...     {"trial": {"periods": 2, "m": 50}, "correlation": {"icc": 0.02}, "outcome": {"difference": 0.11}}
    ... )
    >>> scenario.test.power
    0.8
    """

    version: Annotated[int, _rule(require.whole, at_least=1, at_most=VERSION)] = VERSION
    title: Annotated[str, _rule(_title)] = ""
    trial: TrialTable
    correlation: Correlation
    outcome: Outcome
    test: Testing = Testing()
    costs: Costs | None = None
    limits: Limits = Limits()

    def __init__(self, /, **data: Any) -> None:
        version = data.get("version")
        if isinstance(version, int) and version > VERSION:
            raise InputError(
                f"This scenario has version {formats.shown(version)}, and this release of swcore reads "
                f"version {VERSION}. Upgrade swcore to open it."
            )
        try:
            super().__init__(**data)
        except pydantic.ValidationError as error:
            # A misspelt key also makes the right one missing, and the misspelling is the cause.
            first = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
            raise InputError(_message(first)) from None
        for m in self.sizes:
            self.model(m)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Scenario:
        """A scenario from nested dicts laid out like the file."""
        if not isinstance(data, Mapping):
            raise InputError(f"A scenario must be a dict of tables, not {formats.shown(data)}.")
        return cls(**{str(key): value for key, value in data.items()})

    @classmethod
    def load(cls, path: textfile.Source) -> Scenario:
        """Read a scenario file."""
        return parse_scenario(textfile.read_bytes(path))

    def save(self, path: textfile.Source) -> None:
        """Write a scenario file."""
        textfile.write_bytes(path, scenario_toml(self).encode())

    def to_dict(self) -> dict[str, Any]:
        """Nested dicts laid out like the file, with the defaults filled in."""
        data = self.model_dump(mode="json", exclude_none=True)
        data["outcome"] = {key: data["outcome"][key] for key in ("type", *OUTCOME_KEYS[self.outcome.type])}
        return data

    @property
    def sizes(self) -> tuple[int, ...]:
        """The values of m to choose from."""
        m = self.trial.m
        return tuple(dict.fromkeys(m)) if isinstance(m, tuple) else (m,)

    @property
    def effect(self) -> float:
        """The difference in means, risks or rates to detect."""
        return self.outcome.effect_and_sd()[0]

    def model(self, m: int | None = None) -> Model:
        """The correlation model, for `power` and `variance`. Give `m` if the scenario lists several."""
        if m is None:
            if len(self.sizes) > 1:
                raise InputError(f"The scenario lists several values of m, {list(self.sizes)}: choose one.")
            m = self.sizes[0]
        return Model(m=m, sd=self.outcome.effect_and_sd()[1], **self.correlation.model_dump())


def parse_scenario(content: bytes) -> Scenario:
    """A scenario from the bytes of a TOML file."""
    text = textfile.decode(content, guess=False)
    # Text copied from a document has no-break spaces, which TOML refuses. Those in a title are kept.
    text = re.sub(r"""(?m)^[^"'\n]+""", lambda start: start[0].replace("\u00a0", " "), text)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The scenario is not valid TOML: {str(error)[:200]}.") from None
    except (ValueError, RecursionError):
        raise InputError("The scenario has a number too long, or lists nested too deeply, to read.") from None
    return Scenario.from_dict(data)


def scenario_toml(scenario: Scenario) -> str:
    """The text of a scenario file."""
    return tomli_w.dumps(scenario.to_dict())


def revised(scenario: Scenario, **tables: Mapping[str, Any]) -> Scenario:
    """A copy with some keys of some tables replaced."""
    data = scenario.to_dict()
    return Scenario.from_dict(data | {name: {**data.get(name, {}), **keys} for name, keys in tables.items()})


def _message(details: ErrorDetails) -> str:
    first, *rest = map(str, details["loc"])
    table = first if first in TABLES else None
    key = rest[0] if rest else first
    where = f"[{table}] " if table else ""
    if details["type"] in ("extra_forbidden", "invalid_key"):
        homes = [name for name, kind in TABLES.items() if key in kind.model_fields]
        known = (TABLES[table] if table else Scenario).model_fields
        hint = f" It belongs in [{homes[0]}]." if homes else formats.suggestion(key, known)
        return f"{where}{formats.shown(key)} is not a known key.{hint or f' The keys are {formats.listed(known)}.'}"
    if details["type"] == "missing":
        return f"{where}{key} is required." if rest else f"The table [{key}] is required."
    if details["type"] == "value_error":
        return f"{where}{details['ctx']['error']}"
    return f"{where}must be a table of keys, not {formats.shown(details['input'])}."
