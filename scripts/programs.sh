#!/bin/sh
# The tests open pages in Chromium and write a film with ffmpeg. Find both, or install Debian's packages.
set -eu
missing=""
command -v chromium >/dev/null || command -v chromium-browser >/dev/null || command -v google-chrome >/dev/null ||
    [ -x "${CHROMIUM:-}" ] || missing="chromium"
command -v ffmpeg >/dev/null || missing="$missing ffmpeg"
[ -n "$missing" ] || exit 0
if ! command -v apt-get >/dev/null; then
    echo "The tests need: $missing. Install that, or set CHROMIUM to the browser's path." >&2
    exit 1
fi
as_root=""
[ "$(id -u)" = 0 ] || as_root="sudo"
echo "Installing for the tests: $missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
