"""The steps from one stored format to the next.

Each is a module ``vN_topic`` whose ``upgrade(connection)`` turns format N − 1 into N. A step spells out its
own columns, since the declarations move on and it must not. A released step is never edited.
"""

import pkgutil

STEPS = {
    int(module.name[1:].partition("_")[0]): f"{__name__}.{module.name}"
    for module in pkgutil.iter_modules(__path__)
    if module.name[0] == "v"
}
FORMAT_VERSION = max(STEPS, default=1)
