"""The one error that the engine raises for input it cannot use."""

from collections.abc import Mapping, Sequence


class InputError(ValueError):
    """Plain-language messages by field. A field is a dotted path such as `regions.0.incidence`."""

    def __init__(self, errors: Mapping[str, str | Sequence[str]]) -> None:
        self.errors = {
            field: [messages] if isinstance(messages, str) else list(messages)
            for field, messages in errors.items()
        }
        super().__init__(self.errors)

    def __str__(self) -> str:
        return "\n".join(
            f"{field}: {message}" for field, messages in self.errors.items() for message in messages
        )
