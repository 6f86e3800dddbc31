#!/usr/bin/env python3
"""Reads the shell examples of the manual, and compares what they print with what the manual shows.

    examples.py script PAGE HEADING             prints a bash line for each example under a heading
    examples.py check PAGE NUMBER STATUS FILE   compares an example's output; PTSLDAP_APPROVE=1 rewrites the page
    examples.py coverage                        fails if no scenario runs an example, or says why it cannot

A `console` block has commands behind `$ ` (root) or `NAME$ `, each followed by its output. An `sh` block has only
commands, and an `output` block after it shows what they print. In an output, `…` stands for any text.
"""
import os
import re
import shlex
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROMPT = re.compile(r"(\w*)\$ (.*)")
# Times, durations and the ids of tokens and plans differ from run to run.
VARYING = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+Z?)?|(?<![\d.])\d+\.\d+(?![\d.])|\b[0-9a-f]{12,}\b")
ANY_VARYING = r"[\w:.-]+(?: [\d:]+)?"
# A command tells its progress only if it takes more than a few seconds, as it may on a busy machine.
PROGRESS = re.compile(
    r"^(?:Writing (?:entries|memberships|journal rows): \d+|Committing|Compared \d+ of \d+ entries|Asking again about \d+ answers)\n",
    re.MULTILINE,
)


@dataclass
class Example:
    heading: str
    user: str
    commands: str
    indent: str
    # The lines of the page that show the output. None if the page shows none.
    output: slice | None


def path_of(page: str) -> Path:
    return ROOT / page if (ROOT / page).is_file() else ROOT / "docs" / page


def examples_in(lines: list[str]) -> list[Example]:
    found: list[Example] = []
    heading, language, start = "", None, 0
    for number, line in enumerate(lines):
        text, indent = line.strip(), line[: len(line) - len(line.lstrip())]
        if language is None and text.startswith("```"):
            language, start = text[3:], number + 1
        elif language is None and line.startswith("#"):
            heading = line.lstrip("# ")
        elif text == "```":
            if language == "sh":
                found.append(Example(heading, "", textwrap.dedent("\n".join(lines[start:number])), indent, None))
            elif language == "output":
                found[-1].output = slice(start, number)
            language = None
        elif language == "console" and (prompt := PROMPT.fullmatch(text)):
            found.append(Example(heading, prompt[1], prompt[2], indent, slice(number + 1, number + 1)))
        elif language == "console" and (shown := found[-1].output):
            found[-1].output = slice(shown.start, number + 1)
    return found


def matches(shown: str, printed: str) -> bool:
    def pattern_of(piece: str) -> str:
        return ANY_VARYING.join(re.escape(part) for part in VARYING.split(piece))

    pieces = [piece.strip() for piece in " ".join(shown.split()).split("…")]
    return re.fullmatch(".*".join(map(pattern_of, pieces)), " ".join(printed.split())) is not None


def script(page: str, heading: str) -> None:
    examples = examples_in(path_of(page).read_text().splitlines())
    chosen = [(number, example) for number, example in enumerate(examples) if example.heading == heading]
    if not chosen:
        sys.exit(f"{page} has no example under '{heading}'.")
    for number, example in chosen:
        print(shlex.join(["example", page, str(number), example.user, example.commands]))


def check(page: str, number: str, status: str, output_file: str) -> None:
    lines = path_of(page).read_text().splitlines()
    example = examples_in(lines)[int(number)]
    printed = Path(output_file).read_text().replace(f"{os.environ['AFS_LAB']}/data", "/var/lib/ptsldap")
    printed = PROGRESS.sub("", printed)
    shown = "\n".join(lines[example.output]) if example.output else None
    # 2 means that something needs a person. Any other failure must be one that the page shows in full.
    has_failed = status not in ("0", "2") and (not shown or "…" in shown)
    if not has_failed and (shown is None or matches(shown, printed)):
        return
    if has_failed or not os.environ.get("PTSLDAP_APPROVE") or example.output is None:
        sys.exit(f"{page}: {example.commands}\nexited with {status}, and printed:\n{printed}\nThe page shows:\n{shown}")
    lines[example.output] = [f"{example.indent}{line}".rstrip() for line in printed.rstrip().splitlines()]
    path_of(page).write_text("\n".join(lines) + "\n")


def coverage() -> None:
    scripts = [*HERE.glob("pages/*.sh"), HERE / "run-steps", HERE / "not-run"]
    claims = re.findall(r'^ *(?:section|not_run) (\S+) "([^"]+)"', "\n".join(path.read_text() for path in scripts), re.MULTILINE)
    pages = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    sections = {(page.name, example.heading) for page in pages for example in examples_in(page.read_text().splitlines())}
    if differences := sections.symmetric_difference(claims):
        sys.exit(f"These have examples and no scenario, or a scenario and no examples: {sorted(differences)}")
    print(f"{len(sections)} sections have examples.")


{"script": script, "check": check, "coverage": coverage}[sys.argv[1]](*sys.argv[2:])
