-- The columns of values are those of pumphouse.analysis._columns. Only an extreme can be NULL.

CREATE TABLE model (
    version text PRIMARY KEY,
    description jsonb NOT NULL,
    first_used timestamptz NOT NULL DEFAULT now()
);

-- What a station's results were last made with.
CREATE TABLE basis (
    station text PRIMARY KEY,
    model text NOT NULL REFERENCES model,
    polled_since timestamptz,
    imported text[] NOT NULL,
    sampled text[] NOT NULL
);

-- Whole minutes that wait to be evaluated.
CREATE TABLE backlog (
    station text NOT NULL,
    start_time timestamptz NOT NULL,
    end_time timestamptz NOT NULL
);
CREATE INDEX ON backlog (station);

CREATE TABLE station_minute (
    time timestamptz NOT NULL,
    compared_s float8 NOT NULL,
    actual_kwh float8 NOT NULL,
    baseline_kwh float8 NOT NULL,
    priced_s float8 NOT NULL,
    actual_money float8 NOT NULL,
    baseline_money float8 NOT NULL,
    modelled_kwh float8 NOT NULL,
    metered_s float8 NOT NULL,
    metered_kwh float8 NOT NULL,
    peak_kw float8,
    flow_s float8 NOT NULL,
    volume_m3 float8 NOT NULL,
    head_s float8 NOT NULL,
    head_ms float8 NOT NULL,
    paired_kwh float8 NOT NULL,
    paired_m3 float8 NOT NULL,
    water_kwh float8 NOT NULL,
    wire_kwh float8 NOT NULL,
    model_kwh float8 NOT NULL,
    model_measured_kwh float8 NOT NULL,
    meter_m3 float8 NOT NULL,
    curves_m3 float8 NOT NULL,
    stopped_s float8 NOT NULL,
    unsettled_s float8 NOT NULL,
    unreachable_s float8 NOT NULL,
    extrapolated_s float8 NOT NULL,
    estimated_flow_s float8 NOT NULL,
    advised_s float8 NOT NULL,
    avoidable_kwh float8 NOT NULL,
    avoidable_money float8 NOT NULL,
    calibrated_s float8 NOT NULL,
    curves_kwh float8 NOT NULL,
    doubt_curve_kwh float8 NOT NULL,
    doubt_shape_kwh float8 NOT NULL,
    doubt_speed_kwh float8 NOT NULL,
    doubt_losses_kwh float8 NOT NULL,
    doubt_flow_kwh float8 NOT NULL,
    doubt_head_kwh float8 NOT NULL,
    doubt_power_kwh float8 NOT NULL,
    doubt_regression_kwh float8 NOT NULL,
    throttling_s float8 NOT NULL,
    throttling_kwh float8 NOT NULL,
    throttling_saved_kwh float8 NOT NULL,
    throttling_saved_money float8 NOT NULL,
    throttling_doubt_kwh float8 NOT NULL,
    bypass_s float8 NOT NULL,
    bypass_kwh float8 NOT NULL,
    bypass_saved_kwh float8 NOT NULL,
    bypass_saved_money float8 NOT NULL,
    bypass_doubt_kwh float8 NOT NULL,
    on_off_s float8 NOT NULL,
    on_off_kwh float8 NOT NULL,
    on_off_saved_kwh float8 NOT NULL,
    on_off_saved_money float8 NOT NULL,
    on_off_doubt_kwh float8 NOT NULL,
    measured_s float8 NOT NULL,
    measured_kwh float8 NOT NULL,
    measured_saved_kwh float8 NOT NULL,
    measured_saved_money float8 NOT NULL,
    measured_doubt_kwh float8 NOT NULL,
    measured_meter_kwh float8 NOT NULL,
    outside_s float8 NOT NULL,
    co2_s float8 NOT NULL,
    saved_co2_kg float8 NOT NULL,
    counter_kwh float8 NOT NULL,
    counter_power_kwh float8 NOT NULL,
    uncounted_kwh float8 NOT NULL,
    counter_m3 float8 NOT NULL,
    counter_flow_m3 float8 NOT NULL,
    uncounted_m3 float8 NOT NULL,
    station text NOT NULL,
    model text NOT NULL,
    tariff_zone text NOT NULL,
    PRIMARY KEY (station, time)
) {by_time};
CREATE TABLE station_hour (LIKE station_minute, PRIMARY KEY (station, time, model, tariff_zone));
CREATE TABLE station_day (LIKE station_minute, PRIMARY KEY (station, time, model, tariff_zone));
CREATE TABLE station_week (LIKE station_minute, PRIMARY KEY (station, time, model, tariff_zone));

CREATE TABLE pump_minute (
    time timestamptz NOT NULL,
    known_s float8 NOT NULL,
    running_s float8 NOT NULL,
    starts float8 NOT NULL,
    power_s float8 NOT NULL,
    energy_kwh float8 NOT NULL,
    flow_s float8 NOT NULL,
    volume_m3 float8 NOT NULL,
    left_s float8 NOT NULL,
    inside_s float8 NOT NULL,
    right_s float8 NOT NULL,
    no_flow_s float8 NOT NULL,
    unknown_s float8 NOT NULL,
    duty_s float8 NOT NULL,
    duty_speed_s float8 NOT NULL,
    duty_m3 float8 NOT NULL,
    duty_head_ms float8 NOT NULL,
    duty_kwh float8 NOT NULL,
    model_kwh float8 NOT NULL,
    model_measured_kwh float8 NOT NULL,
    counter_kwh float8 NOT NULL,
    counter_power_kwh float8 NOT NULL,
    uncounted_kwh float8 NOT NULL,
    counter_m3 float8 NOT NULL,
    counter_flow_m3 float8 NOT NULL,
    uncounted_m3 float8 NOT NULL,
    station text NOT NULL,
    pump text NOT NULL,
    PRIMARY KEY (station, time, pump)
) {by_time};
CREATE TABLE pump_hour (LIKE pump_minute, PRIMARY KEY (station, time, pump));
CREATE TABLE pump_day (LIKE pump_minute, PRIMARY KEY (station, time, pump));
CREATE TABLE pump_week (LIKE pump_minute, PRIMARY KEY (station, time, pump));

CREATE TABLE point_minute (
    time timestamptz NOT NULL,
    known_s float8 NOT NULL,
    low_s float8 NOT NULL,
    high_s float8 NOT NULL,
    pressure_ms float8 NOT NULL,
    excess_ms float8 NOT NULL,
    lowest_m float8,
    highest_m float8,
    station text NOT NULL,
    point text NOT NULL,
    PRIMARY KEY (station, time, point)
) {by_time};
CREATE INDEX ON point_minute (station, point, time) WHERE low_s > 0 OR high_s > 0;
CREATE TABLE point_hour (LIKE point_minute, PRIMARY KEY (station, time, point));
CREATE TABLE point_day (LIKE point_minute, PRIMARY KEY (station, time, point));
CREATE TABLE point_week (LIKE point_minute, PRIMARY KEY (station, time, point));
