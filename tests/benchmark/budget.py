"""Keeps a run within the memory and the disk space that the manual states."""
import os
import shutil
import sys
import threading
import time
from pathlib import Path

from bench import LAB

GB = 10**9
SECONDS_BETWEEN_LOOKS = 2


def memory_in_use() -> int:
    """Of all processes in the lab, which has a /proc of its own. Mapped files are left out: the kernel can drop them."""
    total = 0
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            total += sum(1024 * int(line.split()[1]) for line in status.read_text().splitlines() if line.startswith("RssAnon"))
        except OSError:
            pass  # The process has ended meanwhile.
    return total


def memory_available() -> int:
    return 1024 * int(Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0])


class Budget:
    def __init__(self, memory_gb: int, disk_gb: int) -> None:
        self.memory_gb, self.disk_gb = memory_gb, disk_gb
        self.most_memory = self.most_disk = 0
        self.free_at_start = shutil.disk_usage(LAB).free
        if memory_available() < memory_gb * GB or self.free_at_start < disk_gb * GB:
            sys.exit(f"This run needs {memory_gb} GB of free memory, and {disk_gb} GB of free space in {LAB.parent}.")
        threading.Thread(target=self.watch, daemon=True).start()

    def watch(self) -> None:
        while self.most_memory <= self.memory_gb * GB and self.most_disk <= self.disk_gb * GB:
            time.sleep(SECONDS_BETWEEN_LOOKS)
            self.most_memory = max(self.most_memory, memory_in_use())
            self.most_disk = max(self.most_disk, self.free_at_start - shutil.disk_usage(LAB).free)
        print(f"The run was stopped. {self}", file=sys.stderr, flush=True)
        # The lab ends with this process, and takes its servers and files with it.
        os._exit(1)

    def __str__(self) -> str:
        return (f"It used at most {self.most_memory / GB:.1f} of {self.memory_gb} GB of memory, "
                f"and {self.most_disk / GB:.1f} of {self.disk_gb} GB of disk.")
