"""PtsLdap beside OpenAFS, on the usual cell."""
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple

from bench import USUAL, Server, median, ours, row, sh, stock, timed


class Load(NamedTuple):
    work: str
    kind: str
    clients: int
    flags: str = ""


LOADS = [
    Load("GetCPS, 8 clients", "cps", 8),
    Load("GetCPS, 1 client", "cps", 1),
    Load("NameToID, 8 clients", "name", 8),
    Load("GetCPS, 8 clients, `-encrypt`", "cps", 8, "-encrypt"),
    Load("AddToGroup, 1 client", "write", 1),
    Load("AddToGroup, 8 clients", "write", 8),
]
FIGURES = [("", "calls/s"), (": server CPU a call", "µs"), (": p99", "ms")]


def under_load(server: Server, loads: list[Load]) -> list[tuple[float, float, float]]:
    return [server.load(load.kind, load.clients, flags=load.flags, rounds=2) for load in loads]


def compare_loads(
    engine: str, loads: list[Load], settings: tuple[str, ...] = (), start: Callable[[], AbstractContextManager[Server]] | None = None
) -> None:
    """The servers take turns, since the machine's speed drifts."""
    theirs, own = [], []
    for _ in range(3):
        with stock() as server:
            theirs.append(under_load(server, loads))
        USUAL.load(*settings)
        with start() if start else ours(*settings) as server:
            own.append(under_load(server, loads))
    for number, load in enumerate(loads):
        # The CPU time is known of one node only.
        figures = FIGURES if number == 0 and server.nodes == 1 else FIGURES[:1]
        for figure, (what, unit) in enumerate(figures):
            medians = [statistics.median(turn[number][figure] for turn in turns) for turns in (own, theirs)]
            row(f"{engine}: {load.work}{what}", unit, *medians)


def calls() -> None:
    compare_loads("SQLite", LOADS)


def lists() -> None:
    works = {"stock `pts membership`, the largest group": "pts membership -1000 -localauth", "stock `pts listentries`, all": "pts listentries -users -groups -localauth"}
    with stock():
        theirs = [median(lambda: timed(command)) for command in works.values()]
    USUAL.load()
    with ours():
        for (work, command), other in zip(works.items(), theirs):
            row(work, "s", median(lambda: timed(command)), other)


def examine(*program: str) -> float:
    start = time.perf_counter()
    subprocess.run([*program, "examine", "u000001", "-localauth"], check=True, stdout=subprocess.DEVNULL)
    return 1000 * (time.perf_counter() - start)


def start() -> float:
    with ours() as server:
        return server.start


def process() -> None:
    with stock() as server:
        server.load("cps", 8)
        theirs = server.start, server.megabytes(), median(lambda: examine("pts"), 21)
    USUAL.load()
    row("start to first answer", "s", median(start), theirs[0])
    with ours() as server:
        server.load("cps", 8)
        row("resident memory, after a load of reads", "MB", server.megabytes(), theirs[1])
        row("`ptsldap pts examine`, whole process", "ms", median(lambda: examine("ptsldap", "pts"), 21), theirs[2])


def importing() -> None:
    os.sync()
    row("import, against `pt_util -w`", "s", median(USUAL.load), USUAL.stock_import)
