"""Timing whole processes in alternating rounds, so that all contestants meet the same spells of noise."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

ROUNDS = 9
#: A contestant that has had this many seconds sits out the remaining rounds, so the slowest peers run only once.
SECONDS_EACH = 5.0


@dataclass
class Contestant:
    command: Sequence[str]
    seconds: list[float] = field(default_factory=list)
    peak_bytes: int = 0

    def run(self) -> None:
        start = time.perf_counter()
        process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        self.seconds.append(time.perf_counter() - start)
        self.peak_bytes = max(self.peak_bytes, usage.ru_maxrss * 1024)
        process.returncode = os.waitstatus_to_exitcode(status)
        # A grown file has many projects and unmet requirements. For a checker, these are findings and not failures.
        if process.returncode not in ((0, 1) if {"validate", "ids"} & set(self.command) else (0,)):
            sys.exit(f"{' '.join(self.command)} exited with {process.returncode}")

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)


def run_rounds(contestants: Iterable[Contestant]) -> None:
    """Runs each contestant once in every round. Every other round goes backwards, so that no order is favoured."""
    order = list(contestants)
    for _ in range(ROUNDS):
        for contestant in order:
            if sum(contestant.seconds) < SECONDS_EACH:
                contestant.run()
        order.reverse()


def speedup(ours: Contestant, other: Contestant) -> tuple[float, float]:
    """How many times faster `ours` is by the medians, and the spread of that as a share of it.

    The spread is half the interquartile range of the ratios within each round. In a round that a contestant sat out,
    its median stands in for it.
    """

    def in_round(contestant: Contestant, index: int) -> float:
        return contestant.seconds[index] if index < len(contestant.seconds) else contestant.median

    ratio = other.median / ours.median
    ratios = [
        in_round(other, index) / in_round(ours, index) for index in range(max(len(ours.seconds), len(other.seconds), 2))
    ]
    lower, _, upper = statistics.quantiles(ratios, method="inclusive")
    return ratio, (upper - lower) / 2 / ratio
