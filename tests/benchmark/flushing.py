"""Flushing OpenAFS's real file server, on the usual cell."""
import json
import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator

from bench import DATA, USUAL, folder_of, further_node, ours, sh
from report import row
from serving import HEADLINE_LOADS, compare

REMOVALS = 200
LARGEST_GROUP = -1000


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


def flush() -> None:
    USUAL.load()
    shutil.copytree(DATA, folder_of(2))
    with ours() as flushing:
        sh("start-fileserver")
        await_flushed()
        delays = removal_delays()
        row("`pts removeuser` to an open connection's refusal", "ms", delays)
        row("the same: 99th percentile", "ms", [statistics.quantiles(delays, n=100)[98]])
        row("a group of 11,600 deleted, to all flushed", "s", [deletion()])
        sh(f"ptsldap restore -- {LARGEST_GROUP}")
        await_flushed()
        # Each flush is repeated after half a minute. The reads are measured with none waiting, and the writes make their own.
        time.sleep(45)
        with further_node(2, "Afs__Flush__Enabled=false") as quiet:
            for load in HEADLINE_LOADS:
                quiet.run(load, seconds=3)
                compare(f"{load.work}: flushing on, against off", load, flushing, quiet)
    shutil.rmtree(folder_of(2))
