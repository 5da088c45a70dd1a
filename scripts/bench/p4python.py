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
        results = list(p4.iterate_labels()) if task["calling"] == "iterate" else p4.run(name, *args)
        # In 2024.2, run_print takes quadratic time to join the pieces of a file.
        count += len(b"".join(results[1:]) if name == "print" else results)
    print(json.dumps({"ms": 1000 * (time.perf_counter() - start), "count": count}))
