"""Runs the parts that are named, or else measures the headline figures. Each part prints rows of a Markdown table."""
import sys
import time

import acls
import changes
import directory
import flushing
import following
import postgres
import removals
import report
import scale
import serving
from budget import Budget

PARTS = {
    "calls": serving.calls, "lists": serving.lists, "process": serving.process, "import": serving.importing,
    "changes": changes.on_sqlite, "changes-postgresql": changes.on_postgresql,
    "postgresql": postgres.one_node, "distant": postgres.distant, "cluster": postgres.cluster,
    "publish": directory.publish, "group": directory.big_group, "follow": following.follow, "polls": following.polls, "leavers": following.leavers,
    "first-run": following.first_run, "flush": flushing.flush, "removal": removals.one_node, "removal-nodes": removals.three_nodes,
    "acls": acls.on_sqlite, "acls-postgresql": acls.on_postgresql, "large": scale.large, "soak": scale.soak,
}


def headline() -> None:
    serving.compare_loads("SQLite", serving.HEADLINE_LOADS)
    postgres.one_node(serving.HEADLINE_LOADS)
    serving.process()
    directory.delay_only()


names = list(PARTS) if sys.argv[1:] == ["all"] else sys.argv[1:]
if unknown := set(names) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()}. The parts are: {' '.join(PARTS)}")

budget = Budget(memory_gb=6, disk_gb=12) if "large" in names else Budget(memory_gb=2, disk_gb=4)
start = time.monotonic()
print(report.HEADING)
for part in [PARTS[name] for name in names] or [headline]:
    part()
print(f"\nThe run took {(time.monotonic() - start) / 60:.1f} minutes. {budget}")
