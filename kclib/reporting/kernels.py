"""The kernels of one build. None outlives it.

Each notebook gets one that has run nothing, and that runs nothing after it, so no report can change another. Importing
the libraries takes as long as most reports do, so a kernel can be started ahead.
"""

import os
import subprocess
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

# Seconds to wait for an answer. A kernel that has died is noticed at once, so this need only end a hang.
PATIENCE = 600
# Looking for garbage less often spares a tenth of the time that the imports take.
_RECORD = "exec('import gc; gc.set_threshold(50_000); from kclib.reporting import recorder; recorder.start()', {})"
_WARM_UP = "exec('import matplotlib.pyplot; from kclib import evaluate; from kclib.show import equivalence_figure', {})"


class Kernel(AsyncKernelManager):
    def __init__(self, folder: Path, warm: bool = False) -> None:
        # With no folder to search, "python3" is this interpreter, whatever else is installed.
        super().__init__(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), transport_encryption="auto"
        )
        self.folder = folder  # its working directory
        self.clients: list[Any] = []
        # In place of the user's own, whose start-up files and settings could change a report.
        self.profile = TemporaryDirectory(prefix="kclib-", ignore_cleanup_errors=True)
        # The reports run side by side, so threads within one would only get in each other's way.
        environment = os.environ | {
            "IPYTHONDIR": self.profile.name,
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONHASHSEED": "0",
        }
        for name in ("MPLBACKEND", "PYTHONSTARTUP"):
            environment.pop(name, None)
        arguments = ["--HistoryManager.enabled=False", f"--IPKernelApp.exec_lines={_RECORD}"]
        if warm:
            arguments.append(f"--IPKernelApp.exec_lines={_WARM_UP}")
        # On Windows, Ctrl-C would otherwise reach the kernels too, and one that is starting would print a traceback.
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        run_sync(self.start_kernel)(
            cwd=str(folder), env=environment, extra_arguments=arguments, creationflags=flags
        )

    def client(self, **traits: Any) -> Any:
        """Papermill leaves its connection to a borrowed kernel open, so note it."""
        self.clients.append(super().client(**traits))
        self.clients[-1].wait_for_ready = self._wait_for_ready
        return self.clients[-1]

    async def _wait_for_ready(self, timeout: float) -> None:
        """Until its outputs get through. The client's own method then idles for a fifth of a second."""
        while await self.is_alive():
            self.clients[-1].kernel_info()
            with suppress(Empty):
                await self.clients[-1].get_iopub_msg(timeout=0.5)
                return
        raise RuntimeError("Kernel died")

    def run(self, code: str) -> dict[str, Any]:
        """Run code after the notebook, and return the kernel's reply."""
        self.clients[-1].execute(code, silent=True)
        while run_sync(self.is_alive)():  # one that was killed never replies
            with suppress(Empty):
                return run_sync(self.clients[-1].get_shell_msg)(timeout=0.2)["content"]
        raise RuntimeError("Kernel died")

    def kill(self) -> None:
        """Safe from any thread. A notebook that is running in it fails."""
        if process := getattr(self.provisioner, "process", None):
            process.kill()
            process.wait()

    def close(self) -> None:
        while self.clients:
            self.clients.pop().stop_channels()
        self.kill()
        run_sync(self.shutdown_kernel)(now=True)
        self.profile.cleanup()


class Kernels:
    def __init__(self) -> None:
        self._lock, self._stopped = threading.Lock(), False
        self._busy: set[Kernel] = set()
        self._idle: list[Kernel] = []

    @contextmanager
    def _turn(self) -> Iterator[None]:
        # A thread keeps the first event loop that it gets, and ZeroMQ cannot use the default one of Windows.
        ensure_event_loop(prefer_selector_loop=True)
        with self._lock:
            yield

    def prepare(self, folders: Iterable[Path]) -> None:
        """Have a kernel ready in each of these folders, importing while it waits. Any other is closed."""
        with self._turn():
            ready = [self._take(folder, warm=True) for folder in folders]
            while self._idle:
                self._idle.pop().close()
            self._idle = ready

    @contextmanager
    def lend(self, folder: Path) -> Iterator[Kernel]:
        with self._turn():
            if self._stopped:
                raise RuntimeError("the build was interrupted")
            kernel = self._take(folder)
            self._busy.add(kernel)
        try:
            yield kernel
        finally:
            with self._turn():
                self._busy.remove(kernel)
                kernel.close()

    def _take(self, folder: Path, warm: bool = False) -> Kernel:
        for kernel in self._idle:
            if kernel.folder == folder and run_sync(kernel.is_alive)():
                self._idle.remove(kernel)
                return kernel
        return Kernel(folder, warm)

    def stop(self) -> None:
        with self._turn():
            self._stopped = True
            for kernel in self._busy:
                kernel.kill()
        self.prepare([])
