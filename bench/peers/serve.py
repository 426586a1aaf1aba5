"""serve.py MODULE FUNCTION: the first line of input has keyword arguments as JSON, and the function makes some work.

Each further line is a seed. The work is done once with it, and answered with a line of its seconds and result.
"""

import importlib
import json
import sys
import time

if __name__ == "__main__":
    work = getattr(importlib.import_module(sys.argv[1]), sys.argv[2])(**json.loads(sys.stdin.readline()))
    for seed in sys.stdin:
        started = time.perf_counter()
        result = work(int(seed))
        reply = {"seconds": time.perf_counter() - started, "result": result}
        print(json.dumps(reply, default=lambda array: array.tolist()), flush=True)
