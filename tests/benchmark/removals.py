"""How soon a removal counts on OpenAFS's real file server, under load and beside a user who does their worst."""
import contextlib
import dataclasses
import json
import os
import signal
import statistics
import subprocess
import time
from collections.abc import Iterator

from bench import DATA, LAB, READING, USUAL, Load, Server, further_node, log_of, ours, sh
from flushing import LARGEST_GROUP, await_flushed, await_rights
from postgres import PORT, database, settings_for
from report import repeated, row

REMOVALS = 200
HEAP_LIMIT = "0x20000000"
ONE_READER = Load("GetCPS, 1 client", "cps", 1)
HOSTILE = "u000002"


@contextlib.contextmanager
def repeating(commands: list[str], niceness: int) -> Iterator[None]:
    """Runs each command again and again, whatever it is answered."""
    loops = "".join(f"while :; do {command}; done >/dev/null 2>&1 & " for command in commands)
    with subprocess.Popen(["nice", f"-n{niceness}", "bash", "-c", f"{loops} wait"], preexec_fn=os.setpgrp) as shell:
        try:
            yield
        finally:
            os.killpg(shell.pid, signal.SIGKILL)


def worst_of_one_user() -> list[str]:
    """The user fills and empties a group, sends the largest bodies, reads the longest lists, and nests the largest group."""
    sh(f"pts creategroup {HOSTILE}:large -id -900001 -owner {HOSTILE} -localauth; pts creategroup {HOSTILE}:outer -owner {HOSTILE} -localauth")
    sh(f"pts setfields -nameorid {LARGEST_GROUP} -access S-M-- -localauth; as-user {HOSTILE} true")
    largest = sh(f"pts examine {LARGEST_GROUP} -localauth").split()[1].rstrip(",")
    bodies = {"full": [f"u{n:06d}" for n in range(10, 20_010)], "empty": [], "huge": ["a" * 36] * 499_999}
    for name, members in bodies.items():
        (LAB / f"{name}.json").write_text(json.dumps({"names": members}))
    token = sh(f"ptsldap token create {HOSTILE}").strip()
    curl = f"curl -sH 'Authorization: Bearer {token}' http://127.0.0.1:7080/api/v1/groups"
    put = f"{curl}/-900001/members -X PUT --json @{LAB}"
    pts = f"as-user {HOSTILE} pts"
    return [
        f"{put}/full.json; {put}/empty.json",
        *[f"{put}/huge.json"] * 4,
        *[f"{curl}/{LARGEST_GROUP}/effective-members?limit=10000"] * 4,
        f"{pts} adduser {largest} {HOSTILE}:outer; {pts} removeuser {largest} {HOSTILE}:outer",
        *[f"{pts} membership {LARGEST_GROUP}"] * 2,
    ]


def removal_delays(group: str) -> list[float]:
    """Milliseconds from the end of pts to the moment that a connection, which asks every 20 ms, has lost its rights."""
    sh(f"pts creategroup {group} -localauth; pts adduser u000001 {group} -localauth; as-user admin fs setacl /afs -clear -acl {group} write system:anyuser l")
    delays = []
    with subprocess.Popen(["as-user", "u000001", "acl", "watch"], stdout=subprocess.PIPE, text=True) as watch:
        assert watch.stdout
        rights = (line.strip() for line in watch.stdout)
        for _ in range(REMOVALS):
            await_rights(rights, "rlidwk")
            sh(f"pts removeuser u000001 {group} -localauth")
            start = time.perf_counter()
            await_rights(rights, "l")
            delays.append(1000 * (time.perf_counter() - start))
            sh(f"pts adduser u000001 {group} -localauth")
        watch.terminate()
    return delays


def measure_removals(work: str, group: str) -> None:
    delays = removal_delays(group)
    row(f"`pts removeuser` to an open connection's refusal, {work}", "ms", delays)
    row("the same: 99th percentile", "ms", [statistics.quantiles(delays, n=100)[98]])


def slowest_reads(server: Server) -> list[float]:
    return repeated(lambda: server.run(ONE_READER, seconds=1).p99_milliseconds, rounds=9)


def one_node() -> None:
    USUAL.load()
    os.environ["DOTNET_GCHeapHardLimit"] = HEAP_LIMIT
    with ours() as server:
        sh("start-fileserver")
        await_flushed()
        measure_removals("one node", "quiet")
        server.run(ONE_READER, seconds=3)
        quiet = slowest_reads(server)
        # A real user's programs would run on another machine, so here they get only the CPU time that is left over.
        with repeating(worst_of_one_user(), niceness=19):
            measure_removals("beside a hostile user", "harassed")
            row("GetCPS, 99th percentile: beside a hostile user, against a quiet server", "ms", slowest_reads(server), quiet)
        if "OutOfMemory" in log_of(server.host).read_text():
            raise SystemExit("The server has run out of memory.")
        row("changes that the hostile user got through", "", [int(sh(f"cat {DATA}/audit/*.jsonl | grep -c {HOSTILE}:"))])
        row("the server's memory at its peak", "MB", [server.peak_megabytes()])


def three_nodes() -> None:
    settings = settings_for(PORT)
    with database():
        USUAL.load(*settings)
        os.environ["DOTNET_GCHeapHardLimit"] = HEAP_LIMIT
        # The file server asks the first node, and the second has the lease on flushing.
        with further_node(2, *settings), further_node(3, *settings), ours(*settings) as server:
            sh("start-fileserver")
            await_flushed()
            dataclasses.replace(server, nodes=3).run(READING, seconds=5)
            reading = f"ptcall load cps 3 10 {USUAL.users} {USUAL.groups} -localauth -nodes=3"
            with repeating([reading], niceness=0):
                measure_removals("three nodes under read load", "shared")
