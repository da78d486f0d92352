#!/bin/sh
# Installs Debian's Chromium for the browser tests, where that can be done without asking.
# If it cannot, those tests skip and say so; where CI is set, they fail.

command -v chromium > /dev/null && exit 0

as_root=""
[ "$(id -u)" = 0 ] || as_root="sudo --non-interactive"
apt_get() {
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes "$@" > /dev/null
}

if [ -f /etc/debian_version ] && $as_root true 2> /dev/null; then
    echo "Installing Chromium for the browser tests."
    apt_get update
    apt_get install --no-install-recommends chromium fonts-dejavu-core && exit 0
fi
echo "Chromium is not on the PATH, and could not be installed." >&2
