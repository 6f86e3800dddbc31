"""Runs the parts that are named. Each prints rows of a Markdown table."""
import sys

import directory
import flushing
import postgres
import scale
import serving

PARTS = {
    "calls": serving.calls, "lists": serving.lists, "process": serving.process, "import": serving.importing,
    "postgresql": postgres.one_node, "distant": postgres.distant, "cluster": postgres.cluster,
    "publish": directory.publish, "group": directory.big_group, "follow": directory.follow, "flush": flushing.flush, "large": scale.large, "soak": scale.soak,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()}. The parts are: {' '.join(PARTS)}")
print("| work | baseline | PtsLdap | ratio |\n|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    PARTS[name]()
