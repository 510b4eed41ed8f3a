"""A station's `advice` section: what keeps live advice steady."""

from pydantic import Field

from pumphouse.plant._fields import Duration, Section, Share

LONGEST_HOLD_S = 6 * 3600.0


class AdviceSettings(Section):
    min_run_s: Duration = Field(900.0, alias="min_run", le=LONGEST_HOLD_S)
    min_rest_s: Duration = Field(300.0, alias="min_rest", le=LONGEST_HOLD_S)
    max_starts_per_hour: int = Field(3, ge=1)  # of each pump
    min_gain: Share = 0.02  # of the station's power: no pump is started or stopped for less
    zone_margin: Share = Field(0.03, le=0.2)  # of an edge's flow: live advice stays this far inside where it can
