# Does one task with P4Python, and prints its measure.
import json
import sys
import time

from P4 import P4

task = json.loads(sys.argv[1])
name, *args = task["words"]
with P4(**task["settings"]).connect() as p4:
    p4.run_info()
    count = 0
    start = time.perf_counter()
    for _ in range(task["times"]):
        count += len(p4.run_print(*args)[1] if name == "print" else p4.run(name, *args))
    print(json.dumps({"ms": 1000 * (time.perf_counter() - start), "count": count}))
