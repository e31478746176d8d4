"""An l42 plugin: it answers each line of standard input with a line of standard output."""

import json
import statistics
import sys
from collections.abc import Callable

METHODS: dict[str, Callable[..., object]] = {"#$median": statistics.median}


def main() -> None:
    for line in sys.stdin.buffer:
        request = json.loads(line)
        reply: dict[str, object] = {"id": request["id"]}
        try:
            reply["result"] = METHODS[request["method"]](*request["arguments"])
        except statistics.StatisticsError as error:
            reply["error"] = str(error)
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
