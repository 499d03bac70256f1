"""What a result must say beside its numbers: warnings, and the values that were assumed rather than given."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Assumed:
    """A value that the user did not give, with its unit and where it comes from."""

    value: float | str
    unit: str
    source: str


@dataclass
class Notes:
    """Collects warnings and assumed values while a result is worked out. Each is kept once."""

    warnings: list[str] = field(default_factory=list)
    assumed: dict[str, Assumed] = field(default_factory=dict)
    topics: dict[str, str] = field(default_factory=dict)  # of the warnings that do not apply to every caller

    def warn(self, *messages: str, topic: str = "") -> None:
        self.topics.update(dict.fromkeys(messages if topic else (), topic))
        self.warnings.extend(message for message in dict.fromkeys(messages) if message not in self.warnings)

    def warns_of(self, *topics: str) -> bool:
        return any(self.topics.get(message) in topics for message in self.warnings)

    def warnings_but(self, *topics: str) -> list[str]:
        return [message for message in self.warnings if self.topics.get(message) not in topics]

    def assume(self, name: str, value: float | str, unit: str, source: str) -> None:
        self.assumed.setdefault(name, Assumed(value, unit, source))
