"""Imports five million ACL entries beside changes and reads, and asks for the first page of some users."""
import random
import subprocess
import time
import urllib.request
from pathlib import Path

import postgres
import report
from bench import DATA, LAB, READING, USUAL, Load, ours, sh

VOLUMES = 20_000
FOLDERS_PER_VOLUME = 50
CHANGING = Load("AddToGroup, 1 client", "write", 1)


def make_scan() -> Path:
    """Each folder has system:administrators, system:anyuser, and a user and two groups that are drawn at random."""
    draw = random.Random(1)
    ids = [int(line.split()[2]) for line in USUAL.text.read_text().splitlines() if not line.startswith(" ")]
    users, groups = [one for one in ids if one > 0], [one for one in ids if one < -205]
    path = LAB / "scan.txt"
    with path.open("w") as scan:
        print("VID AID ARIGHTS PATH", file=scan)
        for volume in range(536870912, 536870912 + VOLUMES):
            for number in range(FOLDERS_PER_VOLUME):
                entries = ["-204 +rlidwka", "-101 +l", f"{draw.choice(groups)} +rl", f"{draw.choice(users)} +rlidwk", f"{draw.choice(groups)} -w"]
                scan.writelines(f"{volume} {entry} /projects/results/run-{number}\n" for entry in entries)
    return path


def seconds_for(path: str) -> float:
    token = (DATA / "operator.token").read_text().strip()
    request = urllib.request.Request(f"http://127.0.0.1:7080/api/v1/acls/{path}", headers={"Authorization": f"Bearer {token}"})
    start = time.perf_counter()
    with urllib.request.urlopen(request) as answer:
        answer.read()
    return time.perf_counter() - start


def measure(engine: str, *settings: str) -> None:
    scan = make_scan()
    USUAL.load(*settings)
    with ours(*settings) as server:
        quiet = {load: [server.run(load).p99_milliseconds for _ in range(5)] for load in (READING, CHANGING)}
        start = time.perf_counter()
        sh(f"ptsldap acls import {scan}")
        report.row(f"{engine}: import 5,000,000 ACL entries", "s", [time.perf_counter() - start])
        report.row(f"{engine}: the first 1,000 folders of a user", "s", [seconds_for(f"folders?entry=u{number:06d}") for number in range(1, 21)])
        for name in ("unknown-ids", "unused-groups", "open-folders"):
            report.row(f"{engine}: the first page of {name}", "s", [seconds_for(name)])

        beside: dict[Load, list[float]] = {load: [] for load in quiet}
        start = time.perf_counter()
        with subprocess.Popen(["ptsldap", "acls", "import", scan], stdout=subprocess.DEVNULL) as importing:
            while importing.poll() is None:
                for load, samples in beside.items():
                    time.sleep(1)
                    samples.append(server.run(load).p99_milliseconds)
        assert importing.returncode == 0
        report.row(f"{engine}: import them again, beside load", "s", [time.perf_counter() - start])
        for load, samples in beside.items():
            report.row(f"{engine}: {load.work}, 99th percentile, with no import", "ms", quiet[load])
            report.row(f"{engine}: {load.work}, 99th percentile, beside the import", "ms", samples)
        report.row(f"{engine}: the first page of a user just after it", "s", [seconds_for("folders?entry=u000001")])
        report.row(f"{engine}: peak memory", "MB", [server.peak_megabytes()])


def on_sqlite() -> None:
    measure("SQLite")


def on_postgresql() -> None:
    with postgres.database():
        measure("PostgreSQL", *postgres.settings_for(postgres.PORT))
