"""The workspace, as this visitor may use it."""

from pavenoise.workspace.opening import open_workspace

from pavenoise.store.workspace import Workspace


def workspace() -> Workspace:
    return open_workspace()
