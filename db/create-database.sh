#!/bin/sh
# All that needs a superuser: the owner, the database and the extensions.
# Reads POPDB_OWNER_PASSWORD, and psql's usual variables for the connection.
set -eu

: "${POPDB_OWNER_PASSWORD:?Set POPDB_OWNER_PASSWORD}"
psql --quiet --no-psqlrc --set ON_ERROR_STOP=1 --username "${POSTGRES_USER:-postgres}" \
    --set "name=${POPDB_DATABASE:-popdb}" --dbname postgres <<'SQL'
\getenv password POPDB_OWNER_PASSWORD
-- A statement that fails would otherwise be logged, password and all.
SET log_min_error_statement = panic;
CREATE ROLE popdb_admin LOGIN CREATEROLE PASSWORD :'password';
CREATE DATABASE :"name" OWNER popdb_admin;
\connect :"name"
CREATE EXTENSION postgis;
CREATE EXTENSION postgis_raster;
SQL
