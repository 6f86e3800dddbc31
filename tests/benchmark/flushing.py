"""Flushing OpenAFS's real file server, on the usual cell."""
import json
import statistics
import subprocess
import time
from collections.abc import Iterator

from bench import USUAL, ours, row, sh

REMOVALS = 300
LARGEST_GROUP = -1000
LOADS = [("GetCPS, 8 clients", "cps", 8), ("AddToGroup, 1 client", "write", 1), ("AddToGroup, 8 clients", "write", 8)]


def await_flushed() -> None:
    while True:
        servers = json.loads(sh("ptsldap fileservers --json || true"))["servers"]
        if servers and servers[0]["state"] == "flushed":
            return
        time.sleep(0.5)


def await_rights(rights: Iterator[str], wanted: str) -> None:
    """Others may come first, since a call that meets a flush in the file server gets no rights at all."""
    if wanted not in rights:
        raise SystemExit(f"The connection ended before it had the rights {wanted}.")


def removal_delays() -> list[float]:
    """Milliseconds from the end of pts to the moment that a connection, which asks every 20 ms, has lost its rights."""
    sh("pts creategroup team -localauth; pts adduser u000001 team -localauth; as-user admin fs setacl /afs team write system:anyuser l")
    delays = []
    with subprocess.Popen(["as-user", "u000001", "acl", "watch"], stdout=subprocess.PIPE, text=True) as watch:
        assert watch.stdout
        rights = (line.strip() for line in watch.stdout)
        for _ in range(REMOVALS):
            await_rights(rights, "rlidwk")
            sh("pts removeuser u000001 team -localauth")
            start = time.perf_counter()
            await_rights(rights, "l")
            delays.append(1000 * (time.perf_counter() - start))
            sh("pts adduser u000001 team -localauth")
        watch.terminate()
    return delays


def deletion() -> float:
    start = time.perf_counter()
    sh(f"pts delete {LARGEST_GROUP} -localauth")
    await_flushed()
    return time.perf_counter() - start


def rate(kind: str, clients: int, is_enabled: bool) -> float:
    with ours(f"Afs__Flush__Enabled={is_enabled}") as server:
        return server.load(kind, clients, rounds=1)[0]


def flush() -> None:
    USUAL.load()
    with ours():
        sh("start-fileserver")
        await_flushed()
        delays = removal_delays()
        row("`pts removeuser` to an open connection's refusal: median", "ms", statistics.median(delays))
        row("the same: 99th percentile", "ms", statistics.quantiles(delays, n=100)[98])
        row("a group of 11,600 deleted, to all flushed", "s", deletion())
        sh(f"ptsldap restore -- {LARGEST_GROUP}")
        await_flushed()
        # Each flush is repeated after half a minute. The reads are measured with none waiting, and the writes make their own.
        time.sleep(50)
    for work, kind, clients in LOADS:
        turns = [(rate(kind, clients, is_enabled=False), rate(kind, clients, is_enabled=True)) for _ in range(5)]
        off, on = (statistics.median(side) for side in zip(*turns))
        row(f"{work}: flushing on, against off", "calls/s", on, off)
