"""PtsLdap on PostgreSQL beside OpenAFS: one node, a database that is 1 ms away, and three nodes."""
import contextlib
import os
import signal
import statistics
import subprocess
import time
from collections.abc import Iterator

from bench import LAB, USUAL, Server, ours, ptsldap, row, sh, timed
from serving import LOADS, compare_loads

MAIN_LOADS = [load for load in LOADS if load.kind != "name" and not load.flags]
PORT = 5432
DISTANT_PORT = 5433
SAMPLES = 9


def settings_for(port: int) -> tuple[str, ...]:
    return "Store__Provider=PostgreSql", f"Store__ConnectionString=Host=127.0.0.1;Port={port};Username=postgres;Database=ptsldap"


@contextlib.contextmanager
def database() -> Iterator[None]:
    folder = LAB / "postgres"
    as_postgres = "setpriv --reuid=postgres --regid=postgres --clear-groups env -C /"
    control = f"{as_postgres} $(ls /usr/lib/postgresql/*/bin/pg_ctl | tail -1) -D {folder}"
    sh(f"chmod o+x {LAB}; install -d -o postgres {folder}; {control} initdb -o '-E UTF8'")
    sh(f"{control} start -l {folder}/log -o \"-k ''\"")
    yield
    sh(f"{control} stop; rm -r {folder}")


@contextlib.contextmanager
def further_node(number: int) -> Iterator[int]:
    """Starts a node on 127.1.0.NUMBER, and gives its process id."""
    folder = LAB / f"node{number}"
    own = (f"DATA={folder}", f"Afs__Listen=127.1.0.{number}", f"Http__Urls=http://127.0.0.1:{7080 + number}")
    command = [*ptsldap(settings_for(PORT) + own), "serve", "--afs-config", "/etc/openafs/server"]
    with open(f"{folder}.log", "w") as log, subprocess.Popen(command, stdout=log, stderr=log) as process:
        try:
            sh(f"until grep -q ' serves ' {folder}.log; do kill -0 {process.pid}; sleep 0.1; done")
            yield process.pid
        finally:
            process.terminate()
    sh(f"rm -r {folder}")


@contextlib.contextmanager
def three_nodes() -> Iterator[Server]:
    with ours(*settings_for(PORT), "Afs__Listen=127.1.0.1") as server, further_node(2), further_node(3):
        nodes = Server(server.pid, server.start, nodes=3)
        # Three processes on two cores take long to compile their hot code.
        nodes.load("cps", 8, rounds=7)
        yield nodes


def one_node() -> None:
    with database():
        compare_loads("PostgreSQL", LOADS, settings_for(PORT))


def distant() -> None:
    with database(), subprocess.Popen(["delay", str(DISTANT_PORT), str(PORT), "1000"]) as relay:
        compare_loads("PostgreSQL, 1 ms away", MAIN_LOADS, settings_for(PORT), lambda: ours(*settings_for(DISTANT_PORT)))
        relay.terminate()


def first_changes(name: str, holder: int, holder_is_frozen: bool) -> tuple[float, float]:
    """Milliseconds of the first and of the second change, while the second node holds a read lease."""
    sh(f"ptcall load cps 2 2 {USUAL.users} {USUAL.groups} -localauth -nodes=2")
    if holder_is_frozen:
        os.kill(holder, signal.SIGSTOP)
    first = timed(f"pts createuser {name}a -localauth")
    second = timed(f"pts createuser {name}b -localauth")
    os.kill(holder, signal.SIGCONT)
    time.sleep(1)
    return 1000 * first, 1000 * second


def cluster() -> None:
    with database():
        compare_loads("PostgreSQL, three nodes", MAIN_LOADS, settings_for(PORT), three_nodes)
        with ours(*settings_for(PORT), "Afs__Listen=127.1.0.1"), further_node(2) as holder:
            for state in ("live", "frozen"):
                samples = [first_changes(f"{state}{n}", holder, state == "frozen") for n in range(SAMPLES)]
                first, second = map(statistics.median, zip(*samples))
                row(f"stock `pts createuser` beside a {state} holder of a read lease: the first", "ms", first)
                row("the same: the second", "ms", second)
