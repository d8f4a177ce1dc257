"""One solve in a process of its own. The case comes on standard input; reports go out as lines of JSON."""

import json
import os
import sys
from pathlib import Path


def _report(**values: object) -> None:
    try:
        print(json.dumps(values), flush=True)
    except BrokenPipeError:
        # The server has gone, so nobody is waiting. A normal exit would flush, and fail, again.
        os._exit(1)


def main(path: Path) -> None:
    if sys.platform != "win32":
        os.nice(5)
    from pavenoise.core.errors import PavenoiseError
    from pavenoise.lab.tyre.solve import solve
    from pavenoise.services.tyre.cache import case_from_text, save

    try:
        case = case_from_text(sys.stdin.read())
        save(solve(case, lambda share, stage: _report(share=share, stage=stage)), path)
    except PavenoiseError as error:
        _report(refusal=str(error))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
