"""Records for planning, from frames of readings."""

from pumphouse._readings import Series
from pumphouse_services.planning._records import Files


def record_of(station, frame):
    time_ns = frame.index.as_unit("ns").asi8
    return Files(station, {f"{station.id}/{name}": Series.of(time_ns, frame[name].to_numpy(float)) for name in frame})


def code_of(shape):
    return shape["refusal"] and shape["refusal"]["code"]
