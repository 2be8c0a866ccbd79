#!/bin/sh
# Run a command now, and again every POPDB_EVERY_SECONDS (default: a day), even after a failure.
set -u

trap 'kill "${child:-}" 2>/dev/null; exit 0' TERM INT
while true; do
    "$@" &
    child=$!
    wait "$child" || echo "The job ended with status $?." >&2
    sleep "${POPDB_EVERY_SECONDS:-86400}" &
    child=$!
    wait "$child"
done
