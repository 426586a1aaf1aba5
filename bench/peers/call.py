"""call.py MODULE FUNCTION: keyword arguments on standard input and the result on standard output, both as JSON."""

import importlib
import json
import sys

if __name__ == "__main__":
    function = getattr(importlib.import_module(sys.argv[1]), sys.argv[2])
    json.dump(function(**json.load(sys.stdin)), sys.stdout)
