#!/usr/bin/env python3
"""Times each command of three proofs at a terminal, from sending it until the next prompt is shown.

That includes the counterexample search for each goal, and writing the history and the unsaved work to disk.

usage: benches/prompt.py BINARY [RUNS]     prints the median of each command, and fails if one is over 50 ms
"""
import os
import pathlib
import pty
import re
import statistics
import sys
import tempfile
import time

LIMIT_MS = 50
TRANSCRIPTS = ["add-comm", "rev-rev", "peirce"]
ENTRY = re.compile(r"^(?:>>>|\S+ \(\d+ goals?\)>) (.+)$", re.MULTILINE)
# The line editor turns bracketed paste on when it is ready for an entry.
READY = b"\x1b[?2004h"


def entries(name):
    text = (pathlib.Path(__file__).parent.parent / "transcripts" / f"{name}.md").read_text(encoding="utf-8")
    return ENTRY.findall(text.split("```scissors fresh")[0])


def answer(terminal):
    output = b""
    while READY not in output:
        output += os.read(terminal, 1 << 16)
    return output


def replay(binary, commands):
    with tempfile.TemporaryDirectory() as home:
        child, terminal = pty.fork()
        if child == 0:
            os.chdir(home)
            os.execve(binary, [binary], {"HOME": home, "TERM": "xterm"})
        answer(terminal)
        times = []
        for command in commands:
            start = time.perf_counter()
            os.write(terminal, f"\x1b[200~{command}\x1b[201~\r".encode())
            output = answer(terminal)
            times.append(1000 * (time.perf_counter() - start))
            if b"error" in output:
                sys.exit(f"{command} failed:\n{output.decode()}")
        os.write(terminal, b"\x04")
        os.waitpid(child, 0)
        os.close(terminal)
    return times


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    binary, runs, medians = os.path.abspath(sys.argv[1]), int((sys.argv[2:] or [11])[0]), []
    for name in TRANSCRIPTS:
        commands = entries(name)
        for command, times in zip(commands, zip(*(replay(binary, commands) for _ in range(runs)))):
            medians.append(statistics.median(times))
            print(f"{name:9} {medians[-1]:6.1f} ms  {command}")
    print(f"{len(medians)} commands: median {statistics.median(medians):.1f} ms, slowest {max(medians):.1f} ms")
    sys.exit(max(medians) > LIMIT_MS)
