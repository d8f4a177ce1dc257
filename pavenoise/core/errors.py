"""The errors that a user can mend. Their messages are plain text, ready to show."""


class PavenoiseError(Exception):
    """Anything that pavenoise refuses on purpose."""


class InputError(PavenoiseError, ValueError):
    """A value or a file that cannot be used as given."""


class WorkspaceError(PavenoiseError):
    """A workspace file that cannot be read or written. It is left as it was."""


class ReadOnlyError(WorkspaceError):
    """A change attempted by someone who may only look."""
