"""Following, against OpenLDAP: with a contextCSN as a counter of changes, and without."""
import contextlib
import os
import random
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest.mock import patch

from bench import DATA, LAB, USUAL, Cell, log_of, ours, sh, timed
from changes import BUILDS
from directory import CONNECTION, LOGIN, PEOPLE, STOP, SUFFIX, full_run, reconcile, slapd, start_command
from flushing import await_flushed, await_rights
from report import in_turns, row

GROUPS = f"ou=groups,{SUFFIX}"
FOLLOWING = [*CONNECTION, f"Directory__Follow__Groups__Base={GROUPS}"]
EVERYONE = "Directory__Follow__Users__Filter=(uid=*)"
COUNTER = ("moduleload syncprov", "overlay syncprov")
OVERLAYS = ("include /etc/ldap/schema/dyngroup.schema", "moduleload ppolicy", "moduleload memberof", "overlay memberof",
            "moduleload dynlist", "overlay dynlist", "dynlist-attrset groupOfURLs memberURL member", "index description eq")
TENTH = Cell(USUAL.users // 10, 0, 0)
SECONDS_WATCHED = 39
LEAVERS_OF_EACH_KIND = 13


def person(number: int) -> str:
    return f"uid=u{number:06d},{PEOPLE}"


def group(name: str, members: list[str], parent: str = GROUPS) -> str:
    return f"dn: cn={name},{parent}\nobjectClass: groupOfNames\ncn: {name}\n" + "".join(f"member: {dn}\n" for dn in members) + "\n"


def edit(ldif: str) -> None:
    sh(f"ldapmodify -a {LOGIN}", ldif)


def change(dn: str, operation: str, attribute: str, value: str) -> str:
    return f"dn: {dn}\nchangetype: modify\n{operation}: {attribute}\n{attribute}: {value}\n\n"


def move(dn: str, parent: str) -> str:
    return f"dn: {dn}\nchangetype: modrdn\nnewrdn: {dn.split(',')[0]}\ndeleteoldrdn: 1\nnewsuperior: {parent}\n\n"


@contextlib.contextmanager
def directory(cell: Cell) -> Iterator[None]:
    """The cell's people, and a tenth as many groups of 100."""
    rng = random.Random(1)
    groups = (group(f"g{number}", [person(user) for user in rng.sample(range(cell.users), 100)]) for number in range(cell.users // 10))
    with slapd(cell, "".join(groups)):
        yield


def restart_directory(*rules: str) -> None:
    sh(f"{STOP}; {start_command(True, *rules)}")


def follow() -> None:
    def search() -> float:
        return timed(f"for base in {PEOPLE} {GROUPS}; do ldapsearch -LLL {LOGIN} -E pr=500/noprompt -b $base; done")

    shutil.rmtree(DATA, ignore_errors=True)
    with directory(USUAL), ours(*FOLLOWING, EVERYONE) as server:
        seconds, changes = full_run("status")
        row(f"following 50,000 people and 5,000 groups of 100 from nothing ({changes:,} changes)", "s", [seconds])
        reconcile()
        row("a full run that finds nothing, against paged `ldapsearch`", "s", *in_turns(reconcile, search, rounds=5))
        row("resident memory, following", "MB", [server.megabytes()])


def first_run() -> None:
    """An earlier build in $PTSLDAP_EARLIER takes turns with this one."""
    def measure(path: str) -> float:
        shutil.rmtree(DATA, ignore_errors=True)
        with patch.dict(os.environ, PATH=path), ours(*FOLLOWING, EVERYONE):
            seconds, _ = full_run("status")
            log_lines.setdefault(path, []).append(log_of(1).read_text().count("\n"))
            return seconds

    log_lines: dict[str, list[float]] = {}
    with directory(USUAL):
        row("the first run of following, against an earlier build", "s", *in_turns(*(partial(measure, path) for path in BUILDS.values()), rounds=3))
    row("lines in the log", "", *(log_lines[path] for path in BUILDS.values()))


def cpu_seconds(pid: int) -> float:
    """Linux names the CPU clock of another process in this way. It is finer than the ticks in /proc."""
    return time.clock_gettime((~pid << 3) | 2)


def cpu_per_second(pid: int, each_second: Callable[[int], None], seconds: int = SECONDS_WATCHED) -> float:
    before, start = cpu_seconds(pid), time.monotonic()
    for second in range(seconds):
        each_second(second)
        time.sleep(max(0, start + second + 1 - time.monotonic()))
    return (cpu_seconds(pid) - before) / seconds


def polls() -> None:
    """The cost of a change includes that of the polls, and of the listings, in its second."""
    def replace_member(second: int) -> None:
        edit(change(f"cn=edited,{GROUPS}", "replace", "member", person(second)))

    costs: dict[str, list[float]] = {"without a counter": [], "with a counter": []}
    for cell in (USUAL, TENTH):
        shutil.rmtree(DATA, ignore_errors=True)
        with directory(cell), ours(*FOLLOWING, EVERYONE) as server:
            edit(group("edited", [person(100)]))
            full_run("status")
            for name, rules in zip(costs, ((), COUNTER)):
                restart_directory(*rules)
                sh("ptsldap sync run || ptsldap sync run")
                cpu_per_second(server.pid, replace_member, seconds=12)
                costs[name].append(1000 * cpu_per_second(server.pid, replace_member))
                if cell == USUAL:
                    time.sleep(5)
                    idle = cpu_per_second(int((LAB / "slapd/pid").read_text()), lambda _: None)
                    row(f"the directory's CPU time while nothing changes, {name}", "% of a core", [100 * idle])
    for name, (usual, tenth) in costs.items():
        row(f"our CPU time for one change a second, against a tenth of the size, {name}", "ms", [usual], [tenth])


def leave(kind: str, number: int) -> float:
    """Makes the change, and gives the time at which it takes effect in the directory."""
    dn = person(number)
    if kind == "an end date passes":
        end = int(time.time()) + 3
        edit(change(dn, "add", "pwdEndTime", time.strftime("%Y%m%d%H%M%SZ", time.gmtime(end))))
        return end
    edit({
        "removed from a group": change(f"cn=team,{GROUPS}", "delete", "member", dn),
        "disabled": change(dn, "add", "pwdAccountLockedTime", "000001010000Z"),
        "deleted": f"dn: {dn}\nchangetype: delete\n",
        "moved out of the base": move(dn, SUFFIX),
        "their OU is moved": move(f"ou={number},{PEOPLE}", SUFFIX),
        "out of a memberOf filter": change(f"cn=banned,{SUFFIX}", "add", "member", dn),
        "out of a dynamic list": change(dn, "delete", "description", "listed"),
    }[kind])
    return time.time()


def seconds_until_refused(kind: str, number: int) -> float:
    with subprocess.Popen(["as-user", f"u{number:06d}", "acl", "watch"], stdout=subprocess.PIPE, text=True) as watch:
        assert watch.stdout
        rights = (line.strip() for line in watch.stdout)
        await_rights(rights, "rlidwk")
        # The change must not always come just after a poll.
        time.sleep(random.Random(number).random())
        start = leave(kind, number)
        await_rights(rights, "l")
        seconds = time.time() - start
        watch.terminate()
    return seconds


def prepare(leavers: list[tuple[str, int]]) -> None:
    members = []
    for kind, number in leavers:
        if kind == "their OU is moved":
            unit = f"ou={number},{PEOPLE}"
            edit(f"dn: {unit}\nobjectClass: organizationalUnit\n\n{move(person(number), unit)}")
            members.append(f"uid=u{number:06d},{unit}")
        elif kind == "out of a dynamic list":
            edit(change(person(number), "add", "description", "listed"))
        else:
            members.append(person(number))
    edit(f"dn: cn=listed,{GROUPS}\nobjectClass: groupOfURLs\nmemberURL: ldap:///{PEOPLE}??sub?(description=listed)\n\n"
         + group("team", [*members, f"cn=listed,{GROUPS}"]) + group("banned", [""], parent=SUFFIX))


def leavers() -> None:
    """Without a counter, four people leave at a time, because each may wait for many seconds."""
    kinds = ["removed from a group", "disabled", "an end date passes", "deleted", "moved out of the base", "their OU is moved",
             "out of a memberOf filter", "out of a dynamic list"]
    everyone = [(kind, 1000 + number) for number, kind in enumerate(kinds * LEAVERS_OF_EACH_KIND * 2)]
    half = len(everyone) // 2
    USUAL.load()
    with directory(USUAL):
        restart_directory(*OVERLAYS)
        prepare(everyone)
        with ours(*FOLLOWING, f"Directory__Follow__Users__Filter=(&(uid=*)(!(memberOf=cn=banned,{SUFFIX})))"):
            full_run("status")
            sh("start-fileserver; as-user admin fs setacl /afs ldap:team write system:anyuser l")
            await_flushed()
            for name, rules, at_once, people in (("without a counter", (), 4, everyone[:half]), ("with a counter", COUNTER, 1, everyone[half:])):
                restart_directory(*OVERLAYS, *rules)
                sh("ptsldap sync run || ptsldap sync run")
                with ThreadPoolExecutor(at_once) as pool:
                    delays = list(pool.map(lambda leaver: seconds_until_refused(*leaver), people))
                for index, kind in enumerate(kinds):
                    row(f"{kind}, to an open connection's refusal, {name}: the longest", "s", [max(delays[index :: len(kinds)])])
                row(f"any of these, {name}", "s", delays)
                row("the same: 99th percentile", "s", [statistics.quantiles(delays, n=100, method="inclusive")[98]])
            sh("ptsldap sync run")
            if "polls missed" in log_of(1).read_text():
                raise SystemExit("A full run found a change that the polls had missed.")
