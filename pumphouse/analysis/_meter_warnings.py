"""What a reader must know of a station's counters and prices."""

from collections.abc import Iterator

from pumphouse.analysis._results import Row, Totals
from pumphouse.plant._stations import Station

_MOST_MISMATCH = 0.03  # two ordinary meters agree better than this
_MOST_UNCOUNTED = 0.1
_LEAST_AMOUNT = 100.0  # kWh or m³: in less, a coarse counter's rounding can be all that differs
_KINDS = (("kWh", "power", "kwh", "kWh"), ("volume", "flow", "m3", "m³"))


def meter_findings(station: Station, totals: Totals) -> Iterator[tuple[str, str]]:
    """The code and the text of each warning."""
    for owner, row in (("the station", totals.station), *totals.pumps.items()):
        yield from _counter_findings(owner, row)
    row = totals.station
    if station.tariff and (unpriced_s := row["compared_s"] - row["priced_s"]) >= 1:
        text = (
            f"{unpriced_s / 3600:.2f} h of the {row['compared_s'] / 3600:.1f} h compared have no price, and are left"
            " out of the money saved. Add the missing prices to the tariff's series."
        )
        yield "no_price", text


def _counter_findings(owner: str, row: Row) -> Iterator[tuple[str, str]]:
    for kind, rate, suffix, unit in _KINDS:
        counted, summed = row[f"counter_{suffix}"], row[f"counter_{rate}_{suffix}"]
        if max(counted, summed) >= _LEAST_AMOUNT and abs(counted - summed) > _MOST_MISMATCH * summed:
            text = (
                f"the {kind} counter of {owner} shows {counted:,.0f} {unit} where its {rate} adds up to {summed:,.0f}."
                " The counter is used. Check the scale and unit of both, and where each is measured."
            )
            yield "counter_mismatch", text
        uncounted = row[f"uncounted_{suffix}"]
        if uncounted >= _LEAST_AMOUNT and uncounted > _MOST_UNCOUNTED * (counted + uncounted):
            text = (
                f"the {kind} counter of {owner} was silent, stuck or false for {uncounted:,.0f} {unit}, which were"
                f" taken from {rate}. Check its scale and modulus, and reset it if it has stuck at its top."
            )
            yield "counter_unused", text
