"""Flushing OpenAFS's real file server, on the usual cell."""
import json
import shutil
import time
from collections.abc import Iterator

from bench import DATA, USUAL, folder_of, further_node, ours, sh
from report import row
from serving import HEADLINE_LOADS, compare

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
