"""PtsLdap against itself: at ten times the size, and over time."""
import itertools
import time
from functools import partial

import directory
from bench import LAB, LARGE, READING, USUAL, Cell, ours, sh, timed
from report import in_turns, repeated, row

BIG, SMALL, ADDED = 250_000, 10, 1_000
SOAK_MINUTES = 5


def figures(cell: Cell) -> list[tuple[str, str, list[float]]]:
    found = [("import", "s", [cell.load()])]
    with ours() as server:
        server.run(READING, 5, cell)
        rates = repeated(lambda: server.run(READING, cell=cell).calls_per_second, 7)
        found += [("start to first answer", "s", [server.seconds_to_start]), (READING.work, "calls/s", rates), ("resident memory", "MB", [server.megabytes()])]
    with directory.slapd(cell, durable=False), ours(*directory.PUBLISHING) as server:
        directory.full_run("status")
        found.append(("reconciling with no change", "s", [directory.reconcile()]))
        found += [("resident memory while publishing", "MB", [server.megabytes()]), ("the most that it reached", "MB", [server.peak_megabytes()])]
    return found


def adding(group: str, first: int) -> float:
    """Milliseconds for each of many members, who are then taken out again."""
    for verb in ("adduser", "removeuser"):
        (LAB / verb).write_text("".join(f"{verb} u{n:06d} {group}\n" for n in range(first, first + ADDED)))
    seconds = timed(f"pts source {LAB}/adduser -localauth")
    sh(f"pts source {LAB}/removeuser -localauth")
    return 1000 * seconds / ADDED


def large() -> None:
    for (work, unit, usual), (_, _, tenfold) in zip(figures(USUAL), figures(LARGE)):
        row(f"large cell, against the usual: {work}", unit, tenfold, usual)
    cell = Cell(BIG + ADDED, 10, 100)
    with cell.text.open("a") as text:
        for name, size in (("big", BIG), ("small", SMALL)):
            text.write(f"{name} 2/0 {-900 - (size == BIG)} -204 -204\n" + "".join(f" u{n:06d} {100_000 + n}\n" for n in range(size)))
    cell.load()
    with ours():
        row("`pts adduser` to a group of 250,000, against one of 10", "ms", *in_turns(partial(adding, "big", BIG), partial(adding, "small", BIG), rounds=5))


def soak() -> None:
    """Every write is undone, so that the cell stays the same size. Each process of pts or ptcall is a new connection."""
    USUAL.load()
    with ours() as server:
        sh("pts creategroup churn -localauth")
        start, samples = time.monotonic(), []
        while (elapsed := time.monotonic() - start) < 60 * SOAK_MINUTES:
            sh(f"ptcall load cps 64 1 {USUAL.users} {USUAL.groups} -localauth; for n in {{1..50}}; do pts listmax -localauth; done; ptsldap pts listmax")
            adding("churn", 0)
            samples.append((int(elapsed // 60), server.megabytes()))
        for minute, some in itertools.groupby(samples, lambda sample: sample[0]):
            row(f"most resident memory in minute {minute + 1} of reads, writes and new connections", "MB", [max(size for _, size in some)])
