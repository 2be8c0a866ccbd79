#!/bin/sh
# The tests read popdb's output with GDAL's own programs, and open its report in Chromium.
set -eu

missing=
command -v gdal_translate >/dev/null || missing="gdal-bin"
command -v chromium >/dev/null || missing="$missing chromium"
[ -n "$missing" ] || exit 0
echo "The tests need GDAL's programs and Chromium. Installing what is missing." >&2
if command -v apt-get >/dev/null; then
    # shellcheck disable=SC2086
    "$(dirname "$0")/apt-install.sh" $missing
else
    brew install gdal chromium
fi
