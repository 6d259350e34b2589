"""What only some models can do. A method asks for it by name, and never asks what a model is."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Provider = TypeVar("Provider")


@dataclass(frozen=True)
class Capability(Generic[Provider]):
    """A model that has it hands over a `Provider`. `name` completes "... needs" in a refusal."""

    name: str
