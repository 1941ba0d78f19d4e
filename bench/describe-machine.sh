#!/usr/bin/env bash
# Prints a Markdown table of what the figures were taken on. The argument is the scratch folder.
set -euo pipefail

peers=$(dpkg-query -W -f '${Package} ${source:Upstream-Version}\n' \
    redis-server tarantool 'postgresql-[0-9][0-9]' hercules qemu-user libzmq5 2>/dev/null |
    awk 'NF == 2 { printf "%s, ", $0 }' || true)
cat <<TEXT
| Machine | |
|---|---|
| Processor | $(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -n 1), $(nproc) cores |
| Memory | $(awk '/^MemTotal/ { printf "%.0f GiB", $2 / 1048576 }' /proc/meminfo) |
| Disk | $(df --output=fstype,source "$1" | awk 'END { print $1 " on " $2 }') |
| System | $(sed -n 's/^PRETTY_NAME="\(.*\)"/\1/p' /etc/os-release), $(uname -srm), gcc $(gcc -dumpfullversion) |
| Peers | ${peers%, } |
| Run | $(date -u +%F), commit $(git describe --always --dirty 2>/dev/null || echo unknown), load $(cut -d ' ' -f 1 /proc/loadavg) at the start${TP360_BENCH_QUICK:+, quick} |
TEXT
