"""The kernels of one build. None outlives it.

Starting Python and importing its libraries takes longer than most reports do, so a kernel is used again
where that cannot change a result.
"""

import ast
import os
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbformat import NotebookNode

_STATELESS = ("kclib", "IPython.display", "dataclasses", "math")


def leaves_no_trace(notebook: NotebookNode) -> bool:
    """Whether the notebook can change nothing in a kernel but its own variables.

    One that imports another library, has a magic command or sets an attribute gets a kernel to itself.
    """
    try:
        trees = [ast.parse(cell.source) for cell in notebook.cells if cell.cell_type == "code"]
    except SyntaxError:
        return False
    for node in (node for tree in trees for node in ast.walk(tree)):
        match node:
            case ast.Import(names) if any(alias.name not in _STATELESS for alias in names):
                return False
            case ast.ImportFrom(module) if module not in _STATELESS:
                return False
            case ast.Attribute(ctx=ast.Store() | ast.Del()) | ast.Name("get_ipython" | "setattr" | "exec"):
                return False
    return True


class Kernel(AsyncKernelManager):
    def __init__(self, folder: Path) -> None:
        # With no folder to search, "python3" is this interpreter, whatever else is installed.
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), transport_encryption="auto")
        self.clients: list[Any] = []
        # The reports run side by side, so threads within one would only get in each other's way.
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        environment.pop("MPLBACKEND", None)
        arguments = ["--HistoryManager.enabled=False"]
        run_sync(self.start_kernel)(cwd=str(folder), env=environment, extra_arguments=arguments)

    def client(self, **traits: Any) -> Any:
        """Papermill leaves its connection to a borrowed kernel open, so note it."""
        self.clients.append(super().client(**traits))
        return self.clients[-1]

    def forget(self) -> None:
        run_sync(self.clients[-1].execute_interactive)("get_ipython().reset()", silent=True, timeout=60)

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


class Kernels:
    def __init__(self) -> None:
        self._lock, self._stopped = threading.Lock(), False
        self._busy: set[Kernel] = set()
        self._idle: defaultdict[Path, list[Kernel]] = defaultdict(list)

    @contextmanager
    def lend(self, notebook: NotebookNode, folder: Path) -> Iterator[Kernel]:
        """A kernel with no variables, whose working directory is `folder`."""
        reusable = leaves_no_trace(notebook)
        with self._lock:
            if self._stopped:
                raise RuntimeError("the build was interrupted")
            kernel = self._idle[folder].pop() if reusable and self._idle[folder] else Kernel(folder)
            self._busy.add(kernel)
        keep = False
        try:
            yield kernel
            if reusable:
                kernel.forget()
                kernel.disconnect()
            keep = reusable
        finally:
            with self._lock:
                self._busy.remove(kernel)
                if keep and not self._stopped:
                    self._idle[folder].append(kernel)
                else:
                    kernel.close()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            for kernel in self._busy:
                kernel.kill()
            for idle in self._idle.values():
                while idle:
                    idle.pop().close()
