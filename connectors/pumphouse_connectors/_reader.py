"""What every protocol offers: a reader that scans one device."""

from typing import Protocol

from pumphouse._readings import Quality, Samples

Reading = tuple[str, float | None, Quality]  # signal id, value in inner units or None, quality


class ReadError(Exception):
    """A device gave no usable answer. The message is fit for a log: it holds no secret."""

    def __init__(self, quality: Quality, reason: str) -> None:
        super().__init__(reason)
        self.quality = quality


class Reader(Protocol):
    signal_ids: list[str]

    async def read(self) -> list[Reading]:
        """One reading for each signal, connecting if need be. Raises `ReadError` if the device as a whole failed."""

    def restamp(self, samples: Samples, received_ns: int) -> Samples:
        """The last scan's samples, with the device's own times where those are wanted and believable."""

    async def retire(self) -> None:
        """Gives up what it alone holds in the device, and leaves the connection to the other readers."""

    async def close(self) -> None:
        """Ends the connection, which other readers may share. A later `read` opens it again."""
