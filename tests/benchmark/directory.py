"""Publishing, against OpenLDAP."""
import collections
import contextlib
import json
import random
import socket
import subprocess
import threading
import time
from collections.abc import Iterator

from bench import LAB, USUAL, Cell, log_of, ours, sh, timed
from report import in_turns, row

SUFFIX = "dc=example,dc=com"
PEOPLE, BASE = f"ou=people,{SUFFIX}", f"ou=afs,{SUFFIX}"
LOGIN = f"-x -H ldap://127.0.0.1:1389 -D cn=admin,{SUFFIX} -w lab"
CONNECTION = ["Directory__Url=ldap://127.0.0.1:1389", f"Directory__BindDn=cn=admin,{SUFFIX}", "Directory__Password=lab", f"Directory__PeopleBase={PEOPLE}"]
PUBLISHING = [*CONNECTION, f"Directory__Publish__Base={BASE}", "Directory__Publish__Interval=1d"]
STOP = f"pid=$(<{LAB}/slapd/pid); kill $pid; while kill -0 $pid 2>/dev/null; do sleep 0.05; done"


def start_command(durable: bool, *more_rules: str) -> str:
    rules = ["sortvals member", "index modifyTimestamp eq", "" if durable else "dbnosync", *more_rules]
    return "SLAPD_EXTRA='" + "\n".join(rules) + "' start-slapd"


@contextlib.contextmanager
def slapd(cell: Cell, more: str = "", durable: bool = True) -> Iterator[None]:
    """A new directory with the cell's people. Where only reads are timed, it need not be durable."""
    start = start_command(durable)
    people = "".join(f"dn: uid=u{n:06d},{PEOPLE}\nobjectClass: account\nuid: u{n:06d}\n\n" for n in range(cell.users))
    sh(f"{start}; {STOP}; slapadd -q -f {LAB}/slapd/slapd.conf; sync; {start}", people + more)
    try:
        yield
    finally:
        sh(f"{STOP}; rm -r {LAB}/slapd")


def full_run(command: str) -> tuple[float, int]:
    """The seconds that the latest full run took by its own account, and its changes. It waits for the first."""
    # Asking again and again would take a core from what is being timed.
    while "a full run took" not in log_of(1).read_text():
        time.sleep(0.5)
    runs = [run for run in json.loads(sh(f"ptsldap sync {command} --json"))["directions"][0]["runs"] if run["full"]]
    return runs[0]["seconds"], sum(runs[0]["counts"].values())


def reconcile() -> float:
    seconds, changes = full_run("run")
    if changes:
        raise SystemExit(f"A second run made {changes} changes.")
    return seconds


def search() -> float:
    return timed(f"for base in {PEOPLE} {BASE}; do ldapsearch -LLL {LOGIN} -E pr=500/noprompt -b $base; done")


def ber(tag: int, *parts: bytes) -> bytes:
    body = b"".join(parts)
    return bytes([tag, 0x82]) + len(body).to_bytes(2, "big") + body


def visible(ldap: socket.socket, group: str, user: str) -> bool:
    """One LDAP compare, which costs the two cores far less than a process would."""
    ldap.sendall(ber(0x30, ber(2, b"\1"), ber(0x6E, ber(4, f"cn={group},ou=groups,{BASE}".encode()), ber(0x30, ber(4, b"member"), ber(4, f"uid={user},{PEOPLE}".encode())))))
    return b"\x0a\x01\x06" in ldap.recv(1000)


def delays(seconds: int, seed: int) -> list[float]:
    """Milliseconds from giving stock pts an adduser to seeing the member, at 100 changes a second; in order."""
    groups, rng, found = [line.split()[0] for line in USUAL.text.read_text().splitlines() if ":g" in line], random.Random(seed), []
    waiting: collections.deque[tuple[float, str, str]] = collections.deque()
    with (subprocess.Popen(["pts", "interactive", "-localauth"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, bufsize=0) as pts,
          socket.create_connection(("127.0.0.1", 1389)) as ldap):
        assert pts.stdin
        start = time.perf_counter()
        while len(found) < 100 * seconds:
            sent = len(found) + len(waiting)
            if sent < 100 * seconds and time.perf_counter() >= start + sent / 100:
                waiting.append((time.perf_counter(), rng.choice(groups), f"u{rng.randrange(USUAL.users):06d}"))
                pts.stdin.write(f"adduser {waiting[-1][2]} {waiting[-1][1]}\n".encode())
            elif waiting and visible(ldap, *waiting[0][1:]):
                found.append(1000 * (time.perf_counter() - waiting.popleft()[0]))
            elif time.perf_counter() > start + seconds + 120:
                raise SystemExit(f"{waiting[0]} was never published.")
            else:
                time.sleep(0.002)
    return sorted(found)


def report_delays(seconds: int) -> None:
    found = delays(seconds, seed=1)
    row("`pts adduser` to visible in LDAP, 100 a second", "ms", found)
    row("the same: 99th percentile", "ms", [found[len(found) * 99 // 100]])


def delay_only() -> None:
    """The first publication is only the preparation here, so the directory becomes durable after it."""
    USUAL.load()
    with slapd(USUAL, durable=False), ours(*PUBLISHING):
        full_run("status")
        sh(f"{STOP}; sync; {start_command(durable=True)}; ptsldap sync run")
        report_delays(15)


def publish() -> None:
    """The first publication and ldapadd each run once, since each takes most of a minute."""
    USUAL.load()
    with slapd(USUAL), ours(*PUBLISHING) as server:
        seconds, _ = full_run("status")
        sh(f"ldapsearch -LLL {LOGIN} -b {BASE} >{LAB}/published.ldif")
        row("reconciling with no change, against paged `ldapsearch`", "s", *in_turns(reconcile, search, rounds=5))
        report_delays(20)
        reconciling = threading.Timer(2, sh, ["ptsldap sync run; ptsldap sync run"])
        reconciling.start()
        row("the same, during two full reconciliations: longest", "ms", [delays(12, seed=2)[-1]])
        reconciling.join()
        row("resident memory, publishing", "MB", [server.megabytes()])
        row("the most that it reached", "MB", [server.peak_megabytes()])
    with slapd(USUAL):
        row("first publication, against `ldapadd`", "s", [seconds], [timed(f"ldapadd {LOGIN} -f {LAB}/published.ldif")])


def own_modify(ldap: socket.socket, group: str, user: str) -> float:
    """The directory's own milliseconds for adding one member, who is then taken out again."""
    times = []
    for operation in (b"\0", b"\1"):
        change = ber(0x30, ber(0x0A, operation), ber(0x30, ber(4, b"member"), ber(0x31, ber(4, f"uid={user},{PEOPLE}".encode()))))
        start = time.perf_counter()
        ldap.sendall(ber(0x30, ber(2, b"\2"), ber(0x66, ber(4, f"cn={group},ou=groups,{BASE}".encode()), ber(0x30, change))))
        if b"\x0a\x01\x00" not in ldap.recv(1000):
            raise SystemExit(f"The directory refused a change to {group}.")
        times.append(1000 * (time.perf_counter() - start))
    return times[0]


def published_change(group: str, user: str) -> float:
    """The milliseconds that the run for one added member takes by its own account. The member is then taken out again."""
    def run(verb: str) -> float:
        log = log_of(1)
        earlier = log.read_text().count("a partial run took")
        sh(f"pts {verb} {user} {group} -localauth")
        time.sleep(0.3)
        while len(runs := log.read_text().split("a partial run took ")[1:]) == earlier:
            time.sleep(0.3)
        return 1000 * float(runs[-1].split()[0])

    return [run("adduser"), run("removeuser")][0]


def big_group() -> None:
    cell = Cell(100_100, 10, 100)
    with cell.text.open("a") as text:
        for number, (name, size) in enumerate((("big", 100_000), ("small", 10))):
            text.write(f"{name} 2/0 {-900 - number} -204 -204\n" + "".join(f" u{n:06d} {100_000 + n}\n" for n in range(size)))
    cell.load()
    with slapd(cell), ours(*PUBLISHING), socket.create_connection(("127.0.0.1", 1389)) as ldap:
        full_run("status")
        ldap.sendall(ber(0x30, ber(2, b"\1"), ber(0x60, ber(2, b"\3"), ber(4, f"cn=admin,{SUFFIX}".encode()), ber(0x80, b"lab"))))
        ldap.recv(1000)
        whole: dict[str, list[float]] = {"big": [], "small": []}
        own: dict[str, list[float]] = {"big": [], "small": []}
        for user in (f"u{n:06d}" for n in range(100_000, 100_021)):
            for group in whole:
                whole[group].append(published_change(group, user))
                own[group].append(own_modify(ldap, group, user))
        row("publishing one change: a group of 100,000, against one of 10", "ms", *whole.values())
        row("the directory's own share of that", "ms", *own.values())
