"""Runs every benchmark, or those that are named."""

import os
import platform
import sys

from benchmarks import commands, numbers

JOBS = (
    numbers.speed,
    numbers.subset,
    numbers.growth,
    numbers.breadth,
    commands.evaluate,
    commands.audit,
    commands.cold,
    commands.watch,
    commands.sheets,
    commands.report,
)
BENCHMARKS = {job.__name__: job for job in JOBS}

if set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"The benchmarks are: {', '.join(BENCHMARKS)}.")
machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
print(f"{machine}, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    for finding in BENCHMARKS[name]():
        print(finding, flush=True)
