"""Runs every benchmark, or those named: speed, subset, growth, evaluate, report."""

import os
import platform
import sys

from benchmarks import commands, numbers

JOBS = (numbers.speed, numbers.subset, numbers.growth, commands.evaluate, commands.report)
BENCHMARKS = {job.__name__: job for job in JOBS}

print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or BENCHMARKS:
    for what, measured, target, met in BENCHMARKS[name]():
        print(f"{'met   ' if met else 'MISSED'} {what}: {measured} (target: {target})", flush=True)
