"""The kernels of one build. None outlives it.

Starting Python and importing its libraries takes longer than most reports do. So kclib's own notebooks, unedited,
share kernels. Any other notebook gets one that has run nothing, and that runs nothing after it.
"""

import os
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

# Seconds to wait for an answer. A kernel that has died is noticed at once, so this need only end a hang.
PATIENCE = 600
_WARM_UP = "exec('import matplotlib.pyplot; from kclib import evaluate; from kclib.show import equivalence_figure', {})"


class Kind(NamedTuple):
    folder: Path  # the kernel's working directory
    shared: bool


class Kernel(AsyncKernelManager):
    def __init__(self, folder: Path, warm: bool = False) -> None:
        # With no folder to search, "python3" is this interpreter, whatever else is installed.
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), transport_encryption="auto")
        self.clients: list[Any] = []
        # In place of the user's own, whose start-up files and settings could change a report.
        self.profile = TemporaryDirectory(prefix="kclib-", ignore_cleanup_errors=True)
        # The reports run side by side, so threads within one would only get in each other's way.
        environment = os.environ | {"IPYTHONDIR": self.profile.name, "OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        for name in ("MPLBACKEND", "PYTHONSTARTUP"):
            environment.pop(name, None)
        arguments = ["--HistoryManager.enabled=False"]
        if warm:
            arguments.append(f"--IPKernelApp.exec_lines={_WARM_UP}")
        run_sync(self.start_kernel)(cwd=str(folder), env=environment, extra_arguments=arguments)

    def client(self, **traits: Any) -> Any:
        """Papermill leaves its connection to a borrowed kernel open, so note it."""
        self.clients.append(super().client(**traits))
        return self.clients[-1]

    def forget(self) -> None:
        run_sync(self.clients[-1].execute_interactive)("get_ipython().reset()", silent=True, timeout=PATIENCE)

    def disconnect(self) -> None:
        while self.clients:
            self.clients.pop().stop_channels()

    def kill(self) -> None:
        """Safe from any thread. A notebook that is running in it fails."""
        if process := getattr(self.provisioner, "process", None):
            process.kill()

    def close(self) -> None:
        self.disconnect()
        run_sync(self.shutdown_kernel)(now=True)
        self.profile.cleanup()


class Kernels:
    def __init__(self) -> None:
        self._lock, self._stopped = threading.Lock(), False
        self._busy: set[Kernel] = set()
        self._idle: defaultdict[Kind, list[Kernel]] = defaultdict(list)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        # A thread keeps the first event loop that it gets, and ZeroMQ cannot use the default one of Windows.
        ensure_event_loop(prefer_selector_loop=True)
        with self._lock:
            yield

    def prepare(self, kinds: Iterable[Kind]) -> None:
        """Have a kernel ready for each of these, importing while it waits. Those of other folders are closed."""
        wanted = Counter(kinds)
        folders = {kind.folder for kind in wanted}
        with self._turn():
            self._close_idle([kind for kind in self._idle if kind.folder not in folders])
            for kind, count in wanted.items():
                while len(self._idle[kind]) < count:
                    self._idle[kind].append(Kernel(kind.folder, warm=True))

    @contextmanager
    def lend(self, kind: Kind) -> Iterator[Kernel]:
        """A kernel with no variables."""
        with self._turn():
            if self._stopped:
                raise RuntimeError("the build was interrupted")
            kernel = self._take(kind)
            self._busy.add(kernel)
        keep = False
        try:
            yield kernel
            if kind.shared:
                kernel.forget()
                kernel.disconnect()
                keep = True
        finally:
            with self._turn():
                self._busy.remove(kernel)
                if keep and not self._stopped:
                    self._idle[kind].append(kernel)
                else:
                    kernel.close()

    def _take(self, kind: Kind) -> Kernel:
        while self._idle[kind]:
            kernel = self._idle[kind].pop()
            if run_sync(kernel.is_alive)():
                return kernel
            kernel.close()
        return Kernel(kind.folder)

    def _close_idle(self, kinds: Iterable[Kind]) -> None:
        for kind in kinds:
            for kernel in self._idle.pop(kind):
                kernel.close()

    def stop(self) -> None:
        with self._turn():
            self._stopped = True
            for kernel in self._busy:
                kernel.kill()
            self._close_idle(list(self._idle))
