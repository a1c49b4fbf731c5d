"""The one exception that users see."""


class InputError(ValueError):
    """A refusal, in plain text: what is wrong, then what to do about it."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}".strip())
        self.cause = cause
        self.remedy = remedy
