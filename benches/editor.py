#!/usr/bin/env python3
"""Edits a file of 2,000 lemmas through the language server. It reads /proc, so it needs Linux.

Each edit changes one proof, and is timed until the diagnostics of that version arrive. Every second one breaks the
proof, and no text comes twice.

usage: benches/editor.py BINARY [EDITS]
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

LEMMAS = 2000
URI = "file:///lemmas.snip"
LEMMA = """// Lemma {0}.
let rec lemma_{0} (n : nat) : n + 0 ≡ n =
  match n with
  | Z    → ✂
  | S[k] → lemma_{0} k; ✂

"""
LINES = LEMMA.count("\n")


class Server:
    def __init__(self, binary: str) -> None:
        self.process = subprocess.Popen([binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def send(self, **message: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> dict[str, Any]:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split()[1])
        message: dict[str, Any] = json.loads(self.process.stdout.read(length + 2))
        return message

    def request(self, method: str, parameters: object) -> list[dict[str, Any]]:
        """The messages that come before the response."""
        self.send(id=1, method=method, params=parameters)
        messages = []
        while "id" not in (message := self.receive()):
            messages.append(message)
        return messages

    def diagnostics(self) -> int:
        reports = self.request("scissors/whenChecked", {"textDocument": {"uri": URI}})
        return len(reports[-1]["params"]["diagnostics"])

    def processor_ms(self) -> float:
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e6

    def megabytes(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) / 256


def edit(server: Server, number: int) -> None:
    lemma, is_broken = number // 2 * 997 % LEMMAS, number % 2 == 0
    line = lemma * LINES + 4
    proof = f"show {number} ≡ {number}; " + ("✂" if is_broken else f"lemma_{lemma} k; ✂")
    whole_line = {"start": {"line": line, "character": 0}, "end": {"line": line + 1, "character": 0}}
    changes = [{"range": whole_line, "text": f"  | S[k] → {proof}\n"}]
    document = {"uri": URI, "version": number + 1}
    server.send(method="textDocument/didChange", params={"textDocument": document, "contentChanges": changes})
    assert server.diagnostics() == is_broken


def main(binary: str, edits: str = "10000") -> None:
    server = Server(binary)
    server.request("initialize", {"capabilities": {}})
    text = "".join(LEMMA.format(number) for number in range(LEMMAS))
    document = {"uri": URI, "languageId": "scissors", "version": 0, "text": text}
    server.send(method="textDocument/didOpen", params={"textDocument": document})
    assert server.diagnostics() == 0
    print(f"opened in {server.processor_ms():.0f} ms of processor time, with {server.megabytes():.0f} MB")
    times: dict[str, list[float]] = {"wall clock": [], "processor": []}
    for number in range(int(edits)):
        used, start = server.processor_ms(), time.perf_counter()
        edit(server, number)
        times["wall clock"].append(1000 * (time.perf_counter() - start))
        times["processor"].append(server.processor_ms() - used)
        if (number + 1) % (int(edits) // 5) == 0:
            print(f"{server.megabytes():.0f} MB after {number + 1} edits", flush=True)
    for clock, all_times in times.items():
        cuts = statistics.quantiles(all_times, n=100)
        print(f"{clock}: median {cuts[49]:.1f} ms, 99th centile {cuts[98]:.1f} ms")
    server.send(method="exit")
    server.process.wait()


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
