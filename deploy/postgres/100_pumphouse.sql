-- Run once by psql, as a superuser, with PUMPHOUSE_DB_PASSWORD in the environment.
-- Pumphouse is no superuser. It needs CREATEROLE only to make Grafana's read-only role.
\set ON_ERROR_STOP on
\getenv password PUMPHOUSE_DB_PASSWORD
SET log_min_error_statement = panic;  -- a failure must not put the password in the server's log
CREATE ROLE pumphouse LOGIN CREATEROLE PASSWORD :'password';
CREATE DATABASE pumphouse OWNER pumphouse;
\connect pumphouse
CREATE EXTENSION IF NOT EXISTS timescaledb;
