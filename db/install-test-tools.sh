#!/bin/sh
# The tests check popdb's output with GDAL's own programs.
set -eu

command -v gdal_translate >/dev/null && exit 0
echo "The tests need GDAL's programs. Installing them." >&2
if command -v apt-get >/dev/null; then
    "$(dirname "$0")/apt-install.sh" gdal-bin
else
    brew install gdal
fi
