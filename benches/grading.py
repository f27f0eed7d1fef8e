#!/usr/bin/env python3
"""Grades a hundred submissions of a homework with ten exercises, a fifth of them with faults.

usage: benches/grading.py BINARY
"""
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

GIVEN = """import list
let rec double n = match n with Z → 0 | S[k] → S[S[double k]]
let rec onto l a = match l with [] → a | x :: r → onto r (x :: a)
"""
ON_N = "match n with Z → ✂ | S[k] → {}; ✂"
ON_L = "match l with [] → ✂ | x :: r → {}; ✂"
EXERCISES = [
    ("q0 (n : nat) : n + 0 ≡ n", ON_N.format("q0 k")),
    ("q1 (n m : nat) : n + S[m] ≡ S[n + m]", ON_N.format("q1 k m")),
    ("q2 (n m : nat) : n + m ≡ m + n", "match n with Z → q0 m; ✂ | S[k] → q2 k m; q1 m k; ✂"),
    ("q3 (n m p : nat) : (n + m) + p ≡ n + (m + p)", ON_N.format("q3 k m p")),
    ("q4 (n : nat) : double n ≡ n + n", ON_N.format("q4 k; q1 k k")),
    ("q5 (n m : nat) : double (n + m) ≡ double n + double m", ON_N.format("q5 k m")),
    ("q6 (l : list(A)) : l ++ [] ≡ l", ON_L.format("q6 r")),
    ("q7 (l m p : list(A)) : (l ++ m) ++ p ≡ l ++ (m ++ p)", ON_L.format("q7 r m p")),
    ("q8 (l m : list(A)) : length (l ++ m) ≡ length l + length m", ON_L.format("q8 r m")),
    ("q9 (l a : list(A)) : length (onto l a) ≡ length l + length a", ON_L.format("q9 r (x :: a); q1 (length r) (length a)")),
]
FAULTS = ["?", "✂", "(match", "missing_lemma"]


def program(bodies: list[str]) -> str:
    return GIVEN + "".join(f"let rec {statement} =\n  {body}\n" for (statement, _), body in zip(EXERCISES, bodies))


def main(binary: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, names = Path(name), [f"{number:02}.snip" for number in range(100)]
        (folder / "hw.snip").write_text(program(["?"] * len(EXERCISES)))
        for number, submission in enumerate(names):
            bodies = [body for _, body in EXERCISES]
            if number % 5 == 0:
                bodies[number // 10] = FAULTS[number % len(FAULTS)]
            (folder / submission).write_text(program(bodies))
        times = []
        for _ in range(5):
            start = time.perf_counter()
            output = subprocess.check_output([Path(binary).resolve(), "grade", "--json", "hw.snip", *names], cwd=folder)
            times.append(time.perf_counter() - start)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(f"{statistics.median(times):.2f} s, and {(usage.ru_utime + usage.ru_stime) / len(times):.2f} s of processor time")
    print(dict(Counter(json.loads(line)["result"] for line in output.splitlines())))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
