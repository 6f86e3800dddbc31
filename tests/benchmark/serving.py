"""PtsLdap beside OpenAFS, on the usual cell."""
import os
import statistics
import subprocess
import time

from bench import LAB, USUAL, Server, median, ours, row, sh, stock, timed

LOADS = [
    ("GetCPS, 8 clients", "cps", 8, ""), ("GetCPS, 1 client", "cps", 1, ""), ("NameToID, 8 clients", "name", 8, ""),
    ("GetCPS, 8 clients, `-encrypt`", "cps", 8, "-encrypt"), ("AddToGroup, 1 client", "write", 1, ""), ("AddToGroup, 8 clients", "write", 8, ""),
]
FIGURES = [("", "calls/s"), (": server CPU a call", "µs"), (": p99", "ms")]


def under_load(server: Server) -> list[tuple[float, float, float]]:
    return [server.load(kind, clients, flags=flags, rounds=2) for _, kind, clients, flags in LOADS]


def compare_loads(engine: str, *settings: str) -> None:
    """The servers take turns, since the machine's speed drifts."""
    theirs, own = [], []
    for _ in range(3):
        with stock() as server:
            theirs.append(under_load(server))
        USUAL.load(*settings)
        with ours(*settings) as server:
            own.append(under_load(server))
    for load, (work, *_) in enumerate(LOADS):
        for figure, (what, unit) in enumerate(FIGURES if load == 0 else FIGURES[:1]):
            row(f"{engine}: {work}{what}", unit, *(statistics.median(turn[load][figure] for turn in turns) for turns in (own, theirs)))


def calls() -> None:
    compare_loads("SQLite")


def postgresql() -> None:
    control = f"setpriv --reuid=postgres --regid=postgres --clear-groups env -C / $(ls /usr/lib/postgresql/*/bin/pg_ctl | tail -1) -D {LAB}/postgres"
    sh(f"chmod o+x {LAB}; install -d -o postgres {LAB}/postgres; {control} initdb; {control} start -l {LAB}/postgres/log -o \"-k ''\"")
    compare_loads("PostgreSQL", "Store__Provider=PostgreSql", "Store__ConnectionString=Host=127.0.0.1;Username=postgres;Database=ptsldap")
    sh(f"{control} stop")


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
