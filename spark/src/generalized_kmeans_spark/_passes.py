"""Work that a worker on the driver directs. It asks for passes over the rows, and Spark runs them."""

from collections.abc import Iterable

from ._rows import Rows
from ._warm import warm_worker
from ._wire import Json, unpack


def run_in_passes(request: Json, rows: Rows, frames: Iterable[bytes] = ()) -> bytes:
    """Each turn is two replies: the task that is wanted and its request, or None and the result."""
    with warm_worker() as driver:
        wanted = unpack(driver.ask(request, frames))
        while wanted:
            driver.send_list(rows.gather(wanted["task"], driver.receive(), wanted["resultBytes"]))
            wanted = unpack(driver.receive())
        return driver.receive()
