"""A job's progress, as a bar on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tribohub_client.documents import JobStatus

_LAYOUT = "{desc} {percentage:3.0f}% |{bar:24}| {elapsed}{postfix}"


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[JobStatus], None]]:
    from tqdm import tqdm

    with tqdm(total=100, desc=title, bar_format=_LAYOUT) as bar:

        def show(status: JobStatus) -> None:
            message = "Failed" if status["status"] == "failed" else status["message"]
            bar.n = status["progress"]
            bar.set_postfix_str("".join(filter(str.isprintable, message)))

        yield show
