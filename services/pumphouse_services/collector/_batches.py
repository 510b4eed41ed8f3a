"""A batch of samples as the bytes of one spool row.

Format 1, deflated: the count as a uint32; then, column by column and little-endian, the times (int64), values
(float64, NaN for none), qualities (uint8) and steps (float64); then the signal ids as a JSON list.
"""

import json
import struct
import zlib
from math import nan

from pumphouse._readings import Quality, Sample, Samples

_COUNT = struct.Struct("<I")
_QUALITIES = {quality.value: quality for quality in Quality}


def encode(samples: Samples) -> bytes:
    signals, times, values, qualities, steps = zip(*samples, strict=True)
    numbers = [nan if value is None else value for value in values]
    columns = _columns(len(samples)).pack(*times, *numbers, *qualities, *steps)
    return zlib.compress(_COUNT.pack(len(samples)) + columns + json.dumps(signals).encode(), 1)


def decode(blob: bytes) -> list[Sample]:
    """Raises ValueError if the bytes are damaged, which deflate's checksum shows."""
    try:
        data = zlib.decompress(blob)
        (count,) = _COUNT.unpack_from(data)
        columns = _columns(count)
        numbers = columns.unpack_from(data, _COUNT.size)
    except (zlib.error, struct.error, TypeError) as error:
        raise ValueError(f"the batch is damaged ({error})") from None
    times, values, qualities, steps = (numbers[column * count : (column + 1) * count] for column in range(4))
    return list(
        zip(
            json.loads(data[_COUNT.size + columns.size :]),
            times,
            [value if value == value else None for value in values],
            [_QUALITIES.get(quality, Quality.BAD) for quality in qualities],
            steps,
            strict=True,
        )
    )


def _columns(count: int) -> struct.Struct:
    return struct.Struct(f"<{count}q{count}d{count}B{count}d")
