"""Describes one value of a material, for the tracer, the panel and the manual alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from .vectors import Color

Constant = float | bool | str | Color


@dataclass(frozen=True)
class Choice:
    """An item of an enumeration. A .blend stores its number, which therefore never changes."""

    name: str
    number: int
    label: str
    description: str


@dataclass(frozen=True)
class Parameter:
    """The default's type gives the kind: a number, a switch, a choice's name, or RGB."""

    name: str
    label: str
    default: Constant
    description: str
    low: float = 0.0
    high: float = 1.0
    slider: tuple[float, float] | None = None  # The slider's range, if narrower than low to high.
    is_angle: bool = False
    is_color: bool = True  # For RGB: False for three numbers that no colour picker suits.
    choices: tuple[Choice, ...] = ()
    # The parameter applies only while these other parameters have these values.
    when: Mapping[str, str | bool] = field(default_factory=dict)

    def applies(self, values: Mapping[str, Any]) -> bool:
        return all(values[name] == wanted for name, wanted in self.when.items())


class Values(Protocol):
    """Parameters by name, at N points: a number is a float or (N,), RGB is (3, 1) or (3, N)."""

    def __getattr__(self, name: str) -> Any: ...
