"""One recomputed figure beside its published or closed-form value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    check: str
    expected: float
    got: float
    tolerance: float
    source: str = ""

    @property
    def ok(self) -> bool:
        # The slack lets a difference that equals the tolerance in decimal pass in binary too.
        return bool(abs(self.got - self.expected) <= self.tolerance * (1 + 1e-9))
