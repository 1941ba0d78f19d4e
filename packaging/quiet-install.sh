#!/usr/bin/env bash
# Installs Debian packages, as root, but neither starts their services nor leaves them enabled.
# Services of packages that were already there are not touched.
set -euo pipefail

# disable_services PACKAGE
disable_services() {
    local file
    while read -r file; do
        if [[ $file = /etc/init.d/* ]]; then
            update-rc.d "${file##*/}" disable
        elif [ -d /run/systemd/system ]; then
            # --now, since the administrator's own policy may have let it start.
            systemctl --quiet disable --now "${file##*/}"
        else
            DPKG_MAINTSCRIPT_PACKAGE=$1 deb-systemd-helper disable "${file##*/}"
        fi
    done < <(dpkg -L "$1" 2>/dev/null |
        grep -E '^/etc/init\.d/.|/systemd/system/[^/@]+\.(service|socket|timer)$')
}

finish() {
    local package
    [ -z "$own_policy" ] || rm "$policy"
    for package in $new_packages; do
        disable_services "$package"
    done
}

options=(-y --no-install-recommends -o DPkg::Lock::Timeout=120)
# An upgrade shows its old version in brackets, so it does not match.
new_packages=$(apt-get install --simulate "${options[@]}" "$@" | sed -n 's/^Inst \([^ ]*\) (.*/\1/p')
# Post-install scripts ask this program whether they may start a service. 101 means no.
policy=/usr/sbin/policy-rc.d
own_policy=
trap finish EXIT
if [ ! -e $policy ]; then
    own_policy=yes
    printf '#!/bin/sh\nexit 101\n' >$policy
    chmod +x $policy
fi
DEBIAN_FRONTEND=noninteractive apt-get install -qq "${options[@]}" "$@"
