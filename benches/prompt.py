#!/usr/bin/env python3
"""Times each command of three proofs at a terminal, from sending it until the next prompt is shown.

That includes writing the history and the unsaved work to disk. The first column is without the search for
counterexamples, and the second is with it.

usage: benches/prompt.py BINARY [RUNS]     prints the median of each command, and fails if a first one is over 50 ms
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


def entries(name: str) -> list[str]:
    text = (pathlib.Path(__file__).parent.parent / "transcripts" / f"{name}.md").read_text(encoding="utf-8")
    return ENTRY.findall(text.split("```scissors fresh")[0])


def answer(terminal: int) -> bytes:
    output = b""
    while READY not in output:
        output += os.read(terminal, 1 << 16)
    return output


def replay(command_line: list[str], commands: list[str]) -> list[float]:
    with tempfile.TemporaryDirectory() as home:
        child, terminal = pty.fork()
        if child == 0:
            os.chdir(home)
            os.execve(command_line[0], command_line, {"HOME": home, "TERM": "xterm"})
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


def medians(command_line: list[str], commands: list[str], runs: int) -> list[float]:
    return [statistics.median(times) for times in zip(*(replay(command_line, commands) for _ in range(runs)))]


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    binary, runs, rows = os.path.abspath(sys.argv[1]), int((sys.argv[2:] or ["11"])[0]), list[tuple[float, float]]()
    for name in TRANSCRIPTS:
        commands = entries(name)
        columns = [medians(line, commands, runs) for line in ([binary, "--no-counterexamples"], [binary])]
        for command, plain, tested in zip(commands, *columns):
            rows.append((plain, tested))
            print(f"{name:9} {plain:6.1f} ms {tested:7.1f} ms  {command}")
    summaries = [(statistics.median(column), max(column)) for column in zip(*rows)]
    for label, plain, tested in zip(("median", "slowest"), *summaries):
        print(f"{label:9} {plain:6.1f} ms {tested:7.1f} ms  of {len(rows)} commands")
    sys.exit(max(plain for plain, _ in rows) > LIMIT_MS)
