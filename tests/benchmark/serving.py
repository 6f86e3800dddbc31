"""PtsLdap beside OpenAFS, on the usual cell. Both servers run all the time, and the client calls them in turns."""
import os
import subprocess
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

from bench import READING, USUAL, Load, Server, ours, pts_options, stock, timed
from report import in_turns, repeated, row

ROUNDS = 11
SECONDS_TO_WARM_UP = 3
HEADLINE_LOADS = [READING, Load("AddToGroup, 1 client", "write", 1), Load("AddToGroup, 8 clients", "write", 8)]
MAIN_LOADS = [READING, Load("GetCPS, 1 client", "cps", 1), *HEADLINE_LOADS[1:]]
LOADS = [*MAIN_LOADS[:2], Load("NameToID, 8 clients", "name", 8), Load("GetCPS, 8 clients, `-encrypt`", "cps", 8, "-encrypt"), *MAIN_LOADS[2:]]


def compare(work: str, load: Load, own: Server, baseline: Server) -> None:
    # .NET compiles the code that a load uses most a second time, while that load runs.
    own.run(load, SECONDS_TO_WARM_UP * own.nodes)
    baseline.run(load)
    rounds = in_turns(partial(own.run, load), partial(baseline.run, load), rounds=ROUNDS)
    row(work, "calls/s", *([one.calls_per_second for one in side] for side in rounds))
    # The CPU time is known of one node only.
    if load == READING and own.nodes == 1:
        row(f"{work}: the server's CPU for each", "µs", *([one.cpu_microseconds_per_call for one in side] for side in rounds))
        row(f"{work}: 99th percentile", "ms", *([one.p99_milliseconds for one in side] for side in rounds))


def compare_loads(
    engine: str, loads: list[Load], settings: tuple[str, ...] = (), start: Callable[[], AbstractContextManager[Server]] | None = None
) -> None:
    USUAL.load(*settings)
    with stock() as theirs, start() if start else ours(*settings, host=2) as own:
        # A new node first writes its audit log and its local copy.
        own.run(READING, SECONDS_TO_WARM_UP)
        for load in loads:
            compare(f"{engine}: {load.work}", load, own, theirs)


def calls() -> None:
    compare_loads("SQLite", LOADS)


def lists() -> None:
    works = {"stock `pts membership`, the largest group": "pts membership -1000", "stock `pts listentries`, all": "pts listentries -users -groups"}
    USUAL.load()
    with stock(), ours(host=2):
        for work, command in works.items():
            row(work, "s", *in_turns(partial(timed, f"{command} {pts_options(2)}"), partial(timed, f"{command} {pts_options(1)}"), rounds=7))


def milliseconds(*command: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return 1000 * (time.perf_counter() - start)


def seconds_to_start(start: Callable[[], AbstractContextManager[Server]]) -> float:
    with start() as server:
        return server.seconds_to_start


def process() -> None:
    USUAL.load()
    row("start to first answer", "s", *in_turns(partial(seconds_to_start, ours), partial(seconds_to_start, stock), rounds=5))
    with stock() as theirs, ours(host=2) as own:
        own.run(READING, 2 * SECONDS_TO_WARM_UP)
        theirs.run(READING)
        row("resident memory, after a load of reads", "MB", [own.megabytes()], [theirs.megabytes()])
        examine = ("pts", "examine", "u000001", "-localauth")
        own_examine = partial(milliseconds, "ptsldap", *examine)
        row("`ptsldap pts examine`, against `ptsldap --version`", "ms", *in_turns(own_examine, partial(milliseconds, "ptsldap", "--version"), rounds=31))
        row("stock `pts examine`", "ms", repeated(partial(milliseconds, *examine), 31))


def importing() -> None:
    """pt_util is so slow that it runs only once."""
    os.sync()
    row("import", "s", repeated(USUAL.load, 5))
    row("the same with OpenAFS's `pt_util -w`", "s", [USUAL.stock_import])
