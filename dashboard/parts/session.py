"""The workspace, as this visitor may use it."""

from pavenoise.store.workspace import Workspace
from pavenoise.workspace.opening import open_workspace


def workspace() -> Workspace:
    return open_workspace()
