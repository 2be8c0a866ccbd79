#!/bin/sh
# All that needs a superuser: the owner, the database and the extensions.
# Reads POPDB_OWNER_PASSWORD, and psql's usual variables for the connection.
# POPDB_OWNER, POPDB_DATABASE and POSTGRES_USER (the superuser) replace the usual names.
set -eu

: "${POPDB_OWNER_PASSWORD:?Set POPDB_OWNER_PASSWORD}"
psql --quiet --no-psqlrc --set ON_ERROR_STOP=1 --username "${POSTGRES_USER:-postgres}" \
    --set "name=${POPDB_DATABASE:-popdb}" --set "owner=${POPDB_OWNER:-popdb_owner}" \
    --dbname postgres <<'SQL'
\getenv password POPDB_OWNER_PASSWORD
-- A statement that fails would otherwise be logged, password and all.
SET log_min_error_statement = panic;
CREATE ROLE :"owner" LOGIN CREATEROLE PASSWORD :'password';
CREATE DATABASE :"name" OWNER :"owner";
\connect :"name"
CREATE EXTENSION postgis;
CREATE EXTENSION postgis_raster;
SQL
