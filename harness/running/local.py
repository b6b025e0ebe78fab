"""Running batches of tasks on this machine."""

from collections.abc import Iterator, Sequence
from queue import Empty, SimpleQueue
from threading import Event, Thread

from harness import provenance
from harness.running.sandbox import Sandbox
from harness.tasks import Record, Task


class LocalRunner:
    """At most `workers` sandboxes, and never more threads than cores."""

    def __init__(self, workers: int | None) -> None:
        count = min(workers or len(provenance.cores()), len(provenance.cores()))
        self._sandboxes = [Sandbox(share=count) for _ in range(count)]

    def run(self, batches: Sequence[Sequence[Task]]) -> Iterator[Record]:
        """Yield each task's record as it ends. The batches belong to one experiment."""
        settings = batches[0][0].settings
        count = 1 if settings.get("alone") else max(len(provenance.cores()) // settings.get("cpsat_workers", 1), 1)
        waiting: SimpleQueue[Sequence[Task]] = SimpleQueue()
        results: SimpleQueue[Record | BaseException] = SimpleQueue()
        for batch in batches:
            waiting.put(batch)
        stopped = Event()

        def work(sandbox: Sandbox) -> None:
            try:
                while True:
                    for task in waiting.get_nowait():
                        if stopped.is_set():
                            return
                        results.put(sandbox.run(task))
            except Empty:
                return
            except BaseException as error:
                results.put(error)

        threads = [Thread(target=work, args=[sandbox], daemon=True) for sandbox in self._sandboxes[:count]]
        for thread in threads:
            thread.start()
        try:
            for _ in range(sum(map(len, batches))):
                if isinstance(result := results.get(), BaseException):
                    raise result
                yield result
        except BaseException:
            stopped.set()
            for sandbox in self._sandboxes:
                sandbox.cancel()
            raise
        finally:
            for thread in threads:
                thread.join()

    def close(self) -> None:
        """Kill the workers."""
        for sandbox in self._sandboxes:
            sandbox.close()
