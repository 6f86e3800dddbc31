"""The cells, the two servers, and the ways of measuring them."""
import contextlib
import functools
import os
import re
import shlex
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

LAB = Path(os.environ["AFS_LAB"])
DATA = LAB / "data"
SECONDS_PER_ROUND = 0.5
PAUSE_AFTER_WRITES = 0.15
VERSION_REQUEST = bytes(20) + bytes([13, 1]) + bytes(7)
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


class Load(NamedTuple):
    work: str
    kind: str
    clients: int
    flags: str = ""


class Round(NamedTuple):
    calls_per_second: float
    cpu_microseconds_per_call: float
    p99_milliseconds: float


READING = Load("GetCPS, 8 clients", "cps", 8)


@dataclass(frozen=True)
class Server:
    pid: int
    seconds_to_start: float
    host: int
    nodes: int = 1

    def cpu(self) -> float:
        return sum(map(int, Path(f"/proc/{self.pid}/stat").read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6

    def peak_megabytes(self) -> float:
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6

    def run(self, load: Load, seconds: float = SECONDS_PER_ROUND, cell: Cell = USUAL) -> Round:
        cpu_before = self.cpu()
        target = f"-nodes={self.nodes} -first={self.host - 1}"
        output = sh(f"ptcall load {load.kind} {load.clients} {seconds} {cell.users} {cell.groups} -localauth {target} {load.flags}")
        said = dict(re.findall(r"(\w+)=(\S+)", output))
        rate = float(said["calls_per_s"])
        # What a server puts off, such as its audit log, counts as its own, and must not slow the other server's turn.
        time.sleep(PAUSE_AFTER_WRITES if load.kind == "write" else 0)
        cpu = self.cpu() - cpu_before
        return Round(rate, 1e6 * cpu / (rate * seconds), float(said["p99_ms"]))


def pts_options(host: int) -> str:
    """The options with which stock pts calls the server at 127.1.0.HOST."""
    folder = LAB / f"client{host}"
    if not folder.exists():
        shutil.copytree("/etc/openafs/server", folder)
        (folder / "CellServDB").write_text(f">example.com #lab\n127.1.0.{host} #127.1.0.{host}\n")
    return f"-localauth -config {folder}"


@contextlib.contextmanager
def serve(command: list[str], host: int) -> Iterator[Server]:
    """Starts a server that listens on 127.1.0.HOST, and waits for its first answer."""
    with open(log_of(host), "w") as log, socket.socket(type=socket.SOCK_DGRAM) as probe:
        options = pts_options(host)
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=log, stderr=log) as process:
            try:
                # pts would wait out its retransmission timer, so the port is first asked for its version.
                probe.settimeout(0.01)
                while process.poll() is None:
                    probe.sendto(VERSION_REQUEST, (f"127.1.0.{host}", 7002))
                    with contextlib.suppress(TimeoutError):
                        probe.recv(2000)
                        break
                await_true(f"timeout 2 pts listmax {options}", process.pid, host)
                yield Server(process.pid, time.perf_counter() - start, host)
            finally:
                process.terminate()


def log_of(host: int) -> Path:
    return LAB / f"server{host}.log"


def await_true(command: str, pid: int, host: int) -> None:
    sh(f"until {command} >/dev/null 2>&1; do kill -0 {pid} && ((SECONDS < 120)) || {{ cat {log_of(host)}; exit 1; }}; sleep 0.05; done")


@contextlib.contextmanager
def ours(*settings: str, host: int = 1) -> Iterator[Server]:
    """The first host is the cell's own address. Beside OpenAFS's server, which has that one, take the second."""
    command = [*ptsldap((*settings, f"Afs__Listen=127.1.0.{host}")), "serve", "--afs-config", "/etc/openafs/server"]
    with serve(command, host) as server:
        await_true(f"grep ' serves ' {log_of(host)}", server.pid, host)
        yield server


def further_node(number: int, *settings: str) -> contextlib.AbstractContextManager[Server]:
    """Another PtsLdap, with a data folder and an HTTP port of its own."""
    return ours(*settings, f"DATA={folder_of(number)}", f"Http__Urls=http://127.0.0.1:{7080 + number}", host=number)


def folder_of(node: int) -> Path:
    return LAB / f"node{node}"


def stock() -> contextlib.AbstractContextManager[Server]:
    _ = USUAL.stock_import
    sh(f"rm -f /var/lib/openafs/db/*; cp {USUAL.text}.DB0 /var/lib/openafs/db/prdb.DB0")
    return serve(["stock-ptserver", "-p", "16", "-rxbind"], host=1)
