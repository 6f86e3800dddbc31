"""PtsLdap on PostgreSQL beside OpenAFS: one node, a database that is 1 ms away, and three nodes."""
import contextlib
import dataclasses
import os
import signal
import subprocess
from collections.abc import Iterator

from bench import LAB, Load, Server, further_node, ours, sh, timed
from report import row
from serving import LOADS, MAIN_LOADS, compare_loads

PORT = 5432
DISTANT_PORT = 5433
SAMPLES = 5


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
    sh(f"{control} stop; rm -rf {folder} {LAB}/node*")


@contextlib.contextmanager
def three_nodes() -> Iterator[Server]:
    settings = settings_for(PORT)
    with ours(*settings, host=2) as server, further_node(3, *settings), further_node(4, *settings):
        yield dataclasses.replace(server, nodes=3)


def one_node(loads: list[Load] = LOADS) -> None:
    with database():
        compare_loads("PostgreSQL", loads, settings_for(PORT))


def distant() -> None:
    with database(), subprocess.Popen(["delay", str(DISTANT_PORT), str(PORT), "1000"]) as relay:
        try:
            compare_loads("PostgreSQL, 1 ms away", MAIN_LOADS, settings_for(PORT), lambda: ours(*settings_for(DISTANT_PORT), host=2))
        finally:
            relay.terminate()


def first_changes(name: str, holder: Server, holder_is_frozen: bool) -> tuple[float, float]:
    """Milliseconds of the first and of the second change, while another node holds a read lease."""
    holder.run(Load("", "cps", 1), seconds=2)
    if holder_is_frozen:
        os.kill(holder.pid, signal.SIGSTOP)
    first = timed(f"pts createuser {name}a -localauth")
    second = timed(f"pts createuser {name}b -localauth")
    os.kill(holder.pid, signal.SIGCONT)
    return 1000 * first, 1000 * second


def cluster() -> None:
    with database():
        compare_loads("PostgreSQL, three nodes", MAIN_LOADS, settings_for(PORT), three_nodes)
        with ours(*settings_for(PORT)), further_node(3, *settings_for(PORT)) as holder:
            for state in ("live", "frozen"):
                first, second = zip(*[first_changes(f"{state}{n}", holder, state == "frozen") for n in range(SAMPLES)])
                row(f"stock `pts createuser` beside a {state} holder of a read lease: the first", "ms", first)
                row("the same: the second", "ms", second)
