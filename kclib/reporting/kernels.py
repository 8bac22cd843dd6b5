"""The kernels of one build. No kernel outlives the build.

Each notebook gets a new kernel, which runs nothing else, so no report can change another.
"""

import os
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import Empty
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

# Looking for garbage less often spares a tenth of the time that the imports take.
_FIRST_LINES = (
    "import gc; gc.set_threshold(50_000); from kclib.reporting import recorder; recorder.start()"
)


class Kernel(AsyncKernelManager):
    """A running Python process whose working directory is `folder`."""

    def __init__(self, folder: Path) -> None:
        # With no folder to search, "python3" is this interpreter, whatever else is installed.
        specifications = KernelSpecManager(kernel_dirs=[])
        super().__init__(kernel_spec_manager=specifications, transport_encryption="auto")
        self.clients: list[Any] = []
        # The start-up files and settings in the user's own profile could change a report.
        self.profile = TemporaryDirectory(prefix="kclib-", ignore_cleanup_errors=True)
        environment = os.environ | {
            "IPYTHONDIR": self.profile.name,
            "PYTHONHASHSEED": "0",
            # The reports run side by side, so threads within one would only hinder each other.
            "OPENBLAS_NUM_THREADS": "1",
        }
        for name in ("MPLBACKEND", "PYTHONSTARTUP"):
            environment.pop(name, None)
        arguments = [
            "--HistoryManager.enabled=False",
            f"--IPKernelApp.exec_lines=exec('{_FIRST_LINES}', {{}})",
        ]
        # On Windows, Ctrl-C would otherwise reach the kernel too, and make it print a traceback.
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
        run_sync(self.start_kernel)(
            cwd=str(folder), env=environment, extra_arguments=arguments, creationflags=flags
        )

    def client(self, **traits: Any) -> Any:
        """Return a connection to the kernel, and note it, since papermill leaves it open."""
        client = super().client(**traits)
        self.clients.append(client)
        return client

    def run(self, code: str) -> dict[str, Any]:
        """Run code after the notebook, and return the kernel's reply."""
        client = self.clients[-1]
        client.execute(code, silent=True)
        # A kernel that was killed never replies.
        while run_sync(self.is_alive)():
            with suppress(Empty):
                return run_sync(client.get_shell_msg)(timeout=0.2)["content"]
        raise RuntimeError("Kernel died")

    def kill(self) -> None:
        """End the process, from any thread. A notebook that is running in it fails."""
        process = getattr(self.provisioner, "process", None)
        if process:
            process.kill()
            process.wait()

    def close(self) -> None:
        """End the process, and free its connections and files."""
        while self.clients:
            self.clients.pop().stop_channels()
        self.kill()
        run_sync(self.shutdown_kernel)(now=True)
        self.profile.cleanup()


class Kernels:
    """Starts kernels for several threads, and can end them all at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._is_stopped = False
        self._running: set[Kernel] = set()

    @contextmanager
    def new_kernel(self, folder: Path) -> Iterator[Kernel]:
        """Provide a kernel for the length of a `with` block."""
        # A thread keeps its first event loop, and ZeroMQ cannot use the default one of Windows.
        ensure_event_loop(prefer_selector_loop=True)
        with self._lock:
            if self._is_stopped:
                raise RuntimeError("the build was interrupted")
            kernel = Kernel(folder)
            self._running.add(kernel)
        try:
            yield kernel
        finally:
            with self._lock:
                self._running.remove(kernel)
                kernel.close()

    def stop(self) -> None:
        """End every kernel, and refuse to start another."""
        with self._lock:
            self._is_stopped = True
            for kernel in self._running:
                kernel.kill()
