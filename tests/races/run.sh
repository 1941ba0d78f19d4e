#!/usr/bin/env bash
# Keeps every thread of a service busy at once, and fails on a report from ThreadSanitizer.
# Usage: run.sh SERVICE_PROGRAM FOLDER_OF_CLIENT_PROGRAMS [OPTIONS_OF_THE_SERVICE]
set -euo pipefail
service=$1
PATH=$(realpath "$2"):$PATH
here=$(dirname "$0")
scratch=$(mktemp -d)
trap 'kill "${server:-}" 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT

TSAN_OPTIONS="suppressions=$here/suppressions.txt" "$service" serve --data "$scratch/data" \
    --app reservations --today 2030-01-01 --listen 'tcp://127.0.0.1:*' --http 127.0.0.1:0 "${@:3}" \
    >"$scratch/out" 2>"$scratch/log" &
server=$!
for _ in $(seq 600); do
    grep -qs 'ready on' "$scratch/out" && break
    sleep 0.1
done
connect=(--connect "$(grep -o 'tcp://[0-9.:]*' "$scratch/out")")
web=$(grep -o 'http://[0-9.:]*' "$scratch/out")

{
    echo date,carrier,flight,origin,destination,departs,arrives,seats
    seq -f '2030-01-15,ZZ,%g,JFK,LAX,09:00,12:20,900' 900
} | tp360-res import "${connect[@]}" - >/dev/null
tp360-loadgen "${connect[@]}" --connections 4 --terminals 64 --seconds 15 --quiet >"$scratch/load" &
load=$!
for _ in 1 2 3; do
    curl -fsS -o /dev/null "$web/metrics" -o /dev/null "$web/api/status" -o /dev/null "$web/"
    curl -fsS -o /dev/null -H 'Content-Type: application/json' "$web/api/transactions" \
        -d '{"code": "RES", "data": "115JANJFKLAX"}'
    tp360 submit "${connect[@]}" --wait "$here/../../apps/reservations/jcl/loads.jcl" >/dev/null
    tp360 console "${connect[@]}" 'phase in RESSELL' >/dev/null
    tp360-res audit "${connect[@]}" >/dev/null
done
wait "$load"
kill "$server"
if ! wait "$server" || grep -q ThreadSanitizer "$scratch/log"; then
    cat "$scratch/log" >&2
    exit 1
fi
echo "No data race was found."
