-- The public views, which docs/grafana.md describes. A column may be added at the end; none may change or go.
-- This runs again whenever it has changed. _views.py fills in the names in braces.

CREATE OR REPLACE VIEW pumphouse_views.site AS
SELECT name, timezone, currency, console_url FROM plant_site;

-- Grafana's sqlstring format garbles a double quote, and its macros a dollar sign, so a key holds neither.
CREATE OR REPLACE VIEW pumphouse_views.stations AS
SELECT station, replace(replace(replace(station, '%', '%25'), '"', '%22'), '$', '%24') AS key, title, position, baseline
FROM plant_station;

CREATE OR REPLACE VIEW pumphouse_views.pumps AS
SELECT station, pump, replace(replace(replace(station || '/' || pump, '%', '%25'), '"', '%22'), '$', '%24') AS key,
    title, position, left_m3h, left_m, right_m3h, right_m, curve_m3h, curve_m
FROM plant_pump;

CREATE OR REPLACE VIEW pumphouse_views.points AS
SELECT station, point, replace(replace(replace(station || '/' || point, '%', '%25'), '"', '%22'), '$', '%24') AS key,
    title, position, min_m, max_m
FROM plant_point;

CREATE OR REPLACE VIEW pumphouse_views.station_results AS
SELECT resolution, time, station, tariff_zone,
    compared_s,
    CASE WHEN compared_s > 0 THEN actual_kwh END AS actual_kwh,
    CASE WHEN compared_s > 0 THEN baseline_kwh END AS baseline_kwh,
    CASE WHEN priced_s > 0 THEN baseline_money - actual_money END AS saved_money,
    metered_s, CASE WHEN metered_s > 0 THEN metered_kwh END AS metered_kwh,
    flow_s, CASE WHEN flow_s > 0 THEN volume_m3 END AS volume_m3,
    head_s, head_ms / nullif(head_s, 0) AS head_m,
    CASE WHEN paired_kwh <> 0 OR paired_m3 <> 0 THEN paired_kwh END AS paired_kwh,
    CASE WHEN paired_kwh <> 0 OR paired_m3 <> 0 THEN paired_m3 END AS paired_m3,
    peak_kw
FROM {station_levels};

CREATE OR REPLACE VIEW pumphouse_views.pump_results AS
SELECT resolution, time, station, pump,
    known_s,
    CASE WHEN known_s > 0 THEN running_s END AS running_s,
    CASE WHEN known_s > 0 THEN starts END AS starts,
    CASE WHEN power_s > 0 THEN energy_kwh END AS energy_kwh,
    CASE WHEN flow_s > 0 THEN volume_m3 END AS volume_m3,
    left_s, inside_s, right_s, no_flow_s, unknown_s,
    duty_s,
    duty_speed_s / nullif(duty_s, 0) AS speed,
    duty_m3 * 3600 / nullif(duty_s, 0) AS flow_m3h,
    duty_head_ms / nullif(duty_s, 0) AS head_m,
    duty_kwh * 3600 / nullif(duty_s, 0) AS power_kw,
    duty_m3 * duty_head_ms / nullif(duty_s * duty_kwh, 0)
        * (SELECT density_kg_m3 * {gravity} / 3.6e6 FROM plant_site) AS efficiency
FROM {pump_levels};

CREATE OR REPLACE VIEW pumphouse_views.point_results AS
SELECT resolution, time, station, point, known_s, low_s, high_s,
    pressure_ms / nullif(known_s, 0) AS pressure_m, excess_ms / nullif(known_s, 0) AS excess_m, lowest_m, highest_m
FROM {point_levels};

-- Looking back a day at most keeps this to the newest partitions.
CREATE OR REPLACE VIEW pumphouse_views.signals AS
SELECT own.signal, own.station, own.device, own.unit, last.time,
    CASE WHEN last.fresh THEN last.value END AS value,
    CASE WHEN last.fresh THEN coalesce((ARRAY[{qualities}])[last.quality + 1], 'bad') ELSE 'stale' END AS quality
FROM plant_signal AS own
LEFT JOIN signal ON signal.name = own.signal
LEFT JOIN LATERAL (
    SELECT time, value, quality, now() - time <= make_interval(secs => {gap_steps} * step_s + {in_transit_s}) AS fresh
    FROM sample WHERE sample.signal = signal.id AND time > now() - interval '24 hours' ORDER BY time DESC LIMIT 1
) AS last ON true;

CREATE OR REPLACE VIEW pumphouse_views.alarms AS
SELECT id AS alarm, nullif(station, '') AS station, subject, kind, priority, state, active, stale, text,
    value, limit_value, unit, raised_at, changed_at, changed_by, shelved_until, reason
FROM alarm WHERE state <> 'normal';

CREATE OR REPLACE VIEW pumphouse_views.alarm_journal AS
SELECT id AS entry, time, alarm, nullif(station, '') AS station, subject, kind, priority, event, state, text,
    value, limit_value, unit, user_name, note
FROM pumphouse.alarm_journal;

CREATE OR REPLACE VIEW pumphouse_views.services AS
SELECT role, host, instance, last_heard, silent_s,
    CASE WHEN stopped THEN 'stopped' WHEN silent_s >= {silent_after_s} THEN 'silent'
        WHEN coalesce(problem, spool_problem, plant_problem) IS NOT NULL THEN 'faulty' ELSE 'running' END AS state,
    nullif(concat_ws('; ', problem, spool_problem, plant_problem), '') AS problem,
    clock_ahead_s, spool_depth, spool_age_s, spool_share, rejects, dropped
FROM role_health;

-- What a collector said before it fell silent is no longer known to be true.
CREATE OR REPLACE VIEW pumphouse_views.devices AS
SELECT device, own.host, own.stations,
    CASE WHEN NOT stopped AND silent_s < {silent_after_s} THEN online END AS online,
    own.problem, last_answer, scans, failed_scans, missed_scans
FROM device_health AS own JOIN role_health USING (instance) WHERE role = 'collector';

-- PostgreSQL inlines these, so that their bounds, and any filter on their rows, reach the indexes and the partitions.
CREATE OR REPLACE FUNCTION pumphouse_views.station_results_in(
    period_start timestamptz, period_end timestamptz, step interval DEFAULT '1 day'
) RETURNS SETOF pumphouse_views.station_results LANGUAGE sql STABLE PARALLEL SAFE AS $$ {station_pieces} $$;

CREATE OR REPLACE FUNCTION pumphouse_views.pump_results_in(
    period_start timestamptz, period_end timestamptz, step interval DEFAULT '1 day'
) RETURNS SETOF pumphouse_views.pump_results LANGUAGE sql STABLE PARALLEL SAFE AS $$ {pump_pieces} $$;

CREATE OR REPLACE FUNCTION pumphouse_views.point_results_in(
    period_start timestamptz, period_end timestamptz, step interval DEFAULT '1 day'
) RETURNS SETOF pumphouse_views.point_results LANGUAGE sql STABLE PARALLEL SAFE AS $$ {point_pieces} $$;

-- The finest step that gives at most 3,000 points for each series and 20,000 in all.
CREATE OR REPLACE FUNCTION pumphouse_views.trend_step(period_start timestamptz, period_end timestamptz, series integer)
RETURNS interval LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
SELECT CASE
    WHEN period_end - period_start <= interval '1 minute' * least(3000, 20000 / greatest(series, 1)) THEN '1 minute'
    WHEN period_end - period_start <= interval '1 hour' * least(3000, 20000 / greatest(series, 1)) THEN '1 hour'
    ELSE interval '24 hours' END $$;

-- The band and the refusals are those of pumphouse.analysis._uncertainty and _savings; tests hold them equal.
-- It runs with its owner's rights, so that the columns behind the band need not be public.
CREATE OR REPLACE FUNCTION pumphouse_views.savings(period_start timestamptz, period_end timestamptz, wanted text[])
RETURNS TABLE (
    station text, tariff_zone text, coverage float8, actual_kwh float8, baseline_kwh float8, saved_kwh float8,
    saved_uncertainty_kwh float8, saved_money float8, saved_money_uncertainty float8,
    volume_m3 float8, specific_energy_kwh_m3 float8, model_error float8, refusal text
) LANGUAGE plpgsql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pumphouse, pg_temp SET plan_cache_mode = force_custom_plan SET jit = off AS $$
#variable_conflict use_column
BEGIN RETURN QUERY
WITH zones AS (
    SELECT station, tariff_zone, {saving_sums} FROM ({saving_pieces}) AS pieces WHERE station = ANY(wanted)
    GROUP BY station, tariff_zone
), sums AS (
    SELECT station, tariff_zone, {saving_sums} FROM zones GROUP BY GROUPING SETS ((station), (station, tariff_zone))
), parts AS (
    SELECT sums.*, error,
        sqrt({squared_biases} + coalesce(doubt_regression_kwh ^ 2 * 3600 / nullif(compared_s, 0), 0)) AS spread_kwh,
        curves_kwh * CASE WHEN error IS NOT NULL THEN abs(error) / greatest(1 + error, 0.1)
            WHEN modelled_kwh <> 0 OR calibrated_s <> 0 THEN 0 ELSE {unchecked_power} END AS bias_kwh
    FROM sums, LATERAL (SELECT model_kwh / nullif(model_measured_kwh, 0) - 1 AS error) AS model
), verdicts AS (
    SELECT own.station, own.position, CASE
        WHEN own.refusal IS NOT NULL OR NOT own.fitted THEN own.refusal
        WHEN outside_s > {most_outside} * (measured_s + outside_s) THEN 'outside_reference'
        WHEN coalesce(measured_s + outside_s, 0) = 0 THEN 'nothing_after_reference' END AS refusal
    FROM plant_station AS own LEFT JOIN sums ON sums.station = own.station AND sums.tariff_zone IS NULL
    WHERE own.station = ANY(wanted)
)
SELECT station, tariff_zone,
    CASE WHEN claimed THEN least(compared_s / extract(epoch FROM {end_minute} - {first_minute})::float8, 1) ELSE 0 END,
    CASE WHEN claimed THEN actual_kwh END,
    CASE WHEN claimed THEN baseline_kwh END,
    CASE WHEN claimed THEN baseline_kwh - actual_kwh END,
    CASE WHEN claimed THEN band_kwh END,
    CASE WHEN claimed AND priced_s > 0 THEN baseline_money - actual_money END,
    CASE WHEN claimed AND priced_s > 0
        THEN coalesce(band_kwh * abs(baseline_money + actual_money) / nullif(baseline_kwh + actual_kwh, 0), 0) END,
    CASE WHEN flow_s > 0 THEN volume_m3 END,
    paired_kwh / nullif(paired_m3, 0), error, refusal
FROM verdicts LEFT JOIN parts USING (station), LATERAL (
    SELECT refusal IS NULL AND compared_s > 0 AS claimed,
        greatest(spread_kwh, bias_kwh + {one_sided} * spread_kwh) AS band_kwh
) AS claim
ORDER BY position, tariff_zone NULLS FIRST;
END $$;
