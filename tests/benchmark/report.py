"""Takes samples in turns, and prints them as rows of a Markdown table."""
import statistics
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")
HEADING = "| work | baseline | PtsLdap | ratio |\n|---|---|---|---|"


def in_turns(*measures: Callable[[], T], rounds: int) -> list[list[T]]:
    """The machine's speed drifts, so the measures take turns, and their order is reversed in every other round."""
    turns: list[tuple[Callable[[], T], list[T]]] = [(measure, []) for measure in measures]
    for number in range(rounds):
        for measure, samples in turns if number % 2 else reversed(turns):
            samples.append(measure())
    return [samples for _, samples in turns]


def repeated(measure: Callable[[], float], rounds: int) -> list[float]:
    return [measure() for _ in range(rounds)]


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def summary(samples: Sequence[float], show: Callable[[float], str], unit: str = "") -> str:
    """The median. From three samples on, the first and the third quartile follow: half of the rounds lie between them."""
    median = f"{show(statistics.median(samples))} {unit}".strip()
    if len(samples) < 3:
        return median
    low, _, high = statistics.quantiles(samples, n=4, method="inclusive")
    return f"{median} ({show(low)} to {show(high)})"


def row(work: str, unit: str, own: Sequence[float], baseline: Sequence[float] = ()) -> None:
    """The ratio is worked out for each round, so both must have the same number of samples."""
    if not baseline:
        print(f"| {work} | | {summary(own, number, unit)} | |", flush=True)
        return
    ratios = [ours / theirs for ours, theirs in zip(own, baseline, strict=True)]
    print(f"| {work} | {summary(baseline, number, unit)} | {summary(own, number, unit)} | {summary(ratios, '{:.2f}'.format)} |", flush=True)
