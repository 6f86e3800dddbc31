"""What a change costs, with the audit log and flushing on. An earlier build in $PTSLDAP_EARLIER takes turns too."""
import contextlib
import os
from collections.abc import Iterator
from functools import partial

import postgres
from bench import READING, USUAL, Server, folder_of, further_node, sh, stock
from report import in_turns, row
from serving import HEADLINE_LOADS, ROUNDS, SECONDS_TO_WARM_UP

EARLIER = os.environ.get("PTSLDAP_EARLIER")
BUILDS = {"": os.environ["PATH"]} | ({", earlier build": f"{EARLIER}:{os.environ['PATH']}"} if EARLIER else {})


@contextlib.contextmanager
def loaded_node(number: int, path: str, settings: tuple[str, ...]) -> Iterator[Server]:
    """Each build has a store of its own, and flushes the same file server."""
    usual_path = os.environ["PATH"]
    os.environ["PATH"] = path
    own_store = [setting.replace("Database=ptsldap", f"Database=node{number}") for setting in settings]
    USUAL.load(*own_store, f"DATA={folder_of(number)}")
    with further_node(number, *own_store) as server:
        os.environ["PATH"] = usual_path
        yield server
    sh(f"rm -rf {folder_of(number)}")


def compare_builds(engine: str, settings: tuple[str, ...], theirs: Server) -> None:
    with contextlib.ExitStack() as running:
        builds = enumerate(BUILDS.items(), start=2)
        servers = {name: running.enter_context(loaded_node(number, path, settings)) for number, (name, path) in builds}
        for load in HEADLINE_LOADS:
            for server in servers.values():
                server.run(load, SECONDS_TO_WARM_UP)
            baseline, *of_builds = in_turns(*(partial(server.run, load) for server in [theirs, *servers.values()]), rounds=ROUNDS)
            for name, rounds in zip(servers, of_builds):
                work = f"{engine}{name}: {load.work}"
                if load != READING:
                    row(work, "calls/s", *([one.calls_per_second for one in side] for side in (rounds, baseline)))
                row(f"{work}: the server's CPU for each", "µs", *([one.cpu_microseconds_per_call for one in side] for side in (rounds, baseline)))


def on_sqlite() -> None:
    with stock() as theirs:
        sh("start-fileserver")
        compare_builds("SQLite", (), theirs)


def on_postgresql() -> None:
    with stock() as theirs, postgres.database():
        sh("start-fileserver")
        compare_builds("PostgreSQL", postgres.settings_for(postgres.PORT), theirs)
