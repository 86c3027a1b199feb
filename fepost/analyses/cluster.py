"""Runs a function on the workers of a dask.distributed scheduler."""

import pickle
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import closing
from typing import Any, TypeVar
from urllib.parse import urlsplit

from fepost._core.errors import InputError, missing_extra
from fepost._core.threads import thread_count, using_threads
from fepost._version import __version__

T = TypeVar("T")

# Seconds to wait for the scheduler, for its first worker, and for a new worker when all have gone.
_CONNECTING, _FIRST_WORKER, _NEXT_WORKER = 10.0, 30.0, 120.0
_TASKS_A_THREAD = 2
_KILLED = "Each worker that took this task died, most likely for lack of memory. Give the workers more, or run locally."


def map_on_cluster(
    address: str,
    function: Callable[..., T],
    arguments: Iterable[tuple[Any, ...]],
    if_lost: Callable[[str], T] | None = None,
) -> Iterator[T]:
    """The function's answer for each tuple of arguments, in order. Only a few tuples are drawn ahead.

    The task of a worker that dies goes to another. One that ends worker after worker is an `InputError`, unless
    `if_lost` makes an answer from the message.
    """
    with closing(_connect(address)) as client:
        from distributed import KilledWorker

        _await_workers(client, address, _FIRST_WORKER)
        _check_workers(client)
        waiting: deque[Any] = deque()

        def oldest() -> T:
            try:
                return _answer(client, address, waiting.popleft())
            except KilledWorker:
                if if_lost is None:
                    raise InputError(_KILLED) from None
                return if_lost(_KILLED)

        for each in arguments:
            threads = _threads_by_host(client, address)
            waiting.append(_submit(client, pickle.dumps((function, each, threads), pickle.HIGHEST_PROTOCOL)))
            while len(waiting) > _TASKS_A_THREAD * max(sum(threads.values()), 1):
                yield oldest()
        while waiting:
            yield oldest()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("--scheduler", "dask[distributed]", "cluster") from None
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"The scheduler '{address}' cannot be reached: {str(error).rstrip('.')}. Give the address that "
            "`dask scheduler` prints, such as tcp://head:8786."
        ) from None


def _gone(address: str) -> InputError:
    return InputError(f"The scheduler {address} stopped answering. Start it again, and repeat the command.")


def _threads_by_host(client: Any, address: str) -> Counter[str | None]:
    try:
        workers = client.nthreads() if client.status == "running" else None
    except OSError:
        workers = None
    if workers is None:
        raise _gone(address)
    threads: Counter[str | None] = Counter()
    for worker, count in workers.items():
        threads[urlsplit(worker).hostname] += count
    return threads


def _await_workers(client: Any, address: str, seconds: float) -> None:
    end = time.monotonic() + seconds
    while not _threads_by_host(client, address):
        if time.monotonic() > end:
            raise InputError(
                f"The scheduler {address} has had no workers for {seconds:g} s. Start some with "
                f"`dask worker {address}`, or wait until the queue has started them."
            )
        time.sleep(0.1)


def _task() -> Callable[[bytes | None], tuple[str | None, Any]]:
    """Gives the worker's version of fepost, and the answer if that is ours.

    An inner function travels whole, so the scheduler needs no fepost, and a worker that lacks it can say so.
    """
    ours = __version__

    def fepost_task(work: bytes | None) -> tuple[str | None, Any]:
        try:
            import fepost
        except ImportError:
            return None, None
        version = getattr(fepost, "__version__", None)
        if version != ours or work is None:
            return version, None
        from fepost.analyses.cluster import work_in_share

        return version, work_in_share(*pickle.loads(work))

    return fepost_task


def work_in_share(function: Callable[..., T], arguments: tuple[Any, ...], threads: Mapping[str | None, int]) -> T:
    """On a worker: the tasks that may run at once on this machine share its cores."""
    from distributed import get_worker

    at_once = threads.get(urlsplit(get_worker().address).hostname) or thread_count()
    with using_threads(max(thread_count() // at_once, 1)):
        return function(*arguments)


def _check_workers(client: Any) -> None:
    for worker, reply in client.run(_task(), None, on_error="ignore").items():
        _check_version(f"The worker {worker}", reply[0])


def _check_version(who: str, version: str | None) -> None:
    if version != __version__:
        found = "no fepost" if version is None else f"fepost {version}"
        raise InputError(f"{who} has {found}. Install fepost {__version__}, as here, for every worker.")


def _submit(client: Any, work: bytes) -> Any:
    import dask

    # The arrays go inside the task on purpose: scattered data would be lost with the worker that holds it.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
        return client.submit(_task(), work, key=f"fepost-{secrets.token_hex(12)}")


def _answer(client: Any, address: str, future: Any) -> Any:
    while True:
        try:
            version, answer = future.result(timeout=2)
        except TimeoutError:
            if future.status == "error":  # the task's own
                raise
            _await_workers(client, address, _NEXT_WORKER)
        except CancelledError:
            raise _gone(address) from None
        else:
            _check_version("A worker that joined later", version)
            return answer
