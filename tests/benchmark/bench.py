"""The cells, the two servers, and the ways of measuring them."""
import contextlib
import functools
import os
import re
import shlex
import shutil
import socket
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

LAB = Path(os.environ["AFS_LAB"])
DATA = LAB / "data"
ROUNDS = 5
SECONDS = 3
os.environ["PTSLDAP_DATA"] = str(DATA)


def sh(command: str, stdin: str | None = None) -> str:
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", command], input=stdin, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{command}: {done.stderr}{done.stdout[-2000:]}")
    return done.stdout


def ptsldap(settings: tuple[str, ...]) -> list[str]:
    return ["env", *(f"PTSLDAP_{setting}" for setting in settings), "ptsldap"]


def timed(command: str) -> float:
    start = time.perf_counter()
    sh(f"{{ {command}; }} >/dev/null")
    return time.perf_counter() - start


def median(measure: Callable[[], float], rounds: int = ROUNDS) -> float:
    return statistics.median(measure() for _ in range(rounds))


def row(work: str, unit: str, ours: float, baseline: float | None = None) -> None:
    def show(value: float) -> str:
        return f"{value:,.0f} {unit}" if value >= 100 or value == 0 else f"{value:.3g} {unit}"

    print(f"| {work} | {show(baseline) if baseline else ''} | {show(ours)} | {f'{ours / baseline:.2f}' if baseline else ''} |", flush=True)


@dataclass(frozen=True)
class Cell:
    users: int
    groups: int
    memberships: int

    @functools.cached_property
    def text(self) -> Path:
        path = LAB / f"{self.users}.txt"
        sh(f"make-cell-data {self.users} {self.groups} {self.memberships} >{path}")
        return path

    @functools.cached_property
    def stock_import(self) -> float:
        return timed(f"pt_util -w -prdb {self.text}.DB0 -datafile {self.text}")

    def load(self, *settings: str) -> float:
        """Makes it PtsLdap's whole store, and returns how long that took."""
        shutil.rmtree(DATA, ignore_errors=True)
        return timed(shlex.join([*ptsldap(settings), "import", "--replace", str(self.text)]))


USUAL = Cell(50_000, 25_000, 500_000)
LARGE = Cell(500_000, 250_000, 5_000_000)


@dataclass(frozen=True)
class Server:
    pid: int
    start: float
    nodes: int = 1

    def cpu(self) -> float:
        return sum(map(int, Path(f"/proc/{self.pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6

    def peak_megabytes(self) -> float:
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6

    def load(self, kind: str, clients: int, cell: Cell = USUAL, flags: str = "", rounds: int = ROUNDS) -> tuple[float, float, float]:
        """Calls a second, the server's microseconds of CPU for each, and the 99th percentile in milliseconds; after a round to warm up."""
        def once() -> tuple[float, float, float]:
            before = self.cpu()
            said = dict(re.findall(r"(\w+)=(\S+)", sh(f"ptcall load {kind} {clients} {SECONDS} {cell.users} {cell.groups} -localauth -nodes={self.nodes} {flags}")))
            rate = float(said["calls_per_s"])
            return rate, 1e6 * (self.cpu() - before) / (rate * SECONDS), float(said["p99_ms"])

        rate, cpu, p99 = map(statistics.median, zip(*[once() for _ in range(rounds + 1)][1:]))
        return rate, cpu, p99


@contextlib.contextmanager
def serve(*command: str) -> Iterator[Server]:
    with open(LAB / "server.log", "w") as log, socket.socket(type=socket.SOCK_DGRAM) as probe:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        # pts would wait out its retransmission timer, so the port is first asked for its version.
        probe.settimeout(0.01)
        while process.poll() is None:
            probe.sendto(bytes(20) + bytes([13, 1]) + bytes(7), ("127.1.0.1", 7002))
            with contextlib.suppress(TimeoutError):
                probe.recv(2000)
                break
        sh(f"await-ptserver || {{ cat {log.name}; false; }}")
        try:
            yield Server(process.pid, time.perf_counter() - start)
        finally:
            process.terminate()
            process.wait()


@contextlib.contextmanager
def ours(*settings: str) -> Iterator[Server]:
    with serve(*ptsldap(settings), "serve", "--afs-config", "/etc/openafs/server") as server:
        sh("until ptsldap ready; do sleep 0.1; done")
        yield server


def stock() -> contextlib.AbstractContextManager[Server]:
    _ = USUAL.stock_import
    sh(f"rm -f /var/lib/openafs/db/*; cp {USUAL.text}.DB0 /var/lib/openafs/db/prdb.DB0")
    return serve("stock-ptserver", "-p", "16")
