#!/usr/bin/env python3
"""Times a million transitions and then `:back` at the prompt, as a whole process.

usage: benches/stepper.py BINARY     prints the median time of five runs, and the peak memory
"""
import os
import statistics
import subprocess
import sys
import tempfile
import time

TRANSITIONS = 1_000_000
PROCESSES = {
    "arithmetic": "1000 * 1000",
    "deep stack": "1000000 + 0",
    "control": "let rec count n = (fun m -> m) (save k -> restore k (count S[n])) in count 0",
}


def measure(binary: str, process: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile("w+") as typed:
        typed.write(f":step {process}\n:goto {TRANSITIONS}\n:back\n")
        typed.seek(0)
        start = time.perf_counter()
        child = subprocess.Popen([binary], stdin=typed, stdout=subprocess.PIPE, text=True, env={"HOME": home})
        assert child.stdout
        answer = child.stdout.read()
        _, _, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if f"\n{TRANSITIONS - 1} " not in answer:
        sys.exit(f"{process} did not get there:\n{answer}")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for name, process in PROCESSES.items():
        seconds, megabytes = zip(*(measure(sys.argv[1], process) for _ in range(5)))
        print(f"{name:11} {statistics.median(seconds):5.2f} s {max(megabytes):5.0f} MB")
