"""The errors that a user can mend. Their messages are plain text, ready to show."""

from pavenoise.core.remedies import Choice, with_remedy


class PavenoiseError(Exception):
    """Anything that pavenoise refuses on purpose: its ``cause``, and any ``choice`` that would mend it."""

    def __init__(self, cause: str = "", choice: Choice | None = None, **details: str) -> None:
        super().__init__(with_remedy(cause, choice, **details))
        self.cause, self.choice = cause, choice


class InputError(PavenoiseError, ValueError):
    """A value or a file that cannot be used as given."""


class WorkspaceError(PavenoiseError):
    """A workspace file that cannot be read or written. It is left as it was."""


class ReadOnlyError(WorkspaceError):
    """A change attempted by someone who may only look."""
