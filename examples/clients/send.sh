#!/bin/sh
# Sends one transaction over HTTP, exactly once. Needs curl and jq.
#
#     sh send.sh http://127.0.0.1:3601 STOCK 'BOLT +10'
set -eu
[ $# = 3 ] || { echo "Usage: send.sh URL CODE TEXT" >&2; exit 2; }

# With a terminal and a sequence, curl's retries run it only once.
request=$(jq -n --arg sequence "$(date +%s%6N)" --arg code "$2" --arg data "$3" \
    '{terminal: "curl-example", sequence: $sequence, code: $code, data: $data}')
reply=$(curl --silent --show-error --fail --max-time 15 --retry 3 --retry-all-errors \
    --header 'Content-Type: application/json' --data-binary "$request" "${1%/}/api/transactions")
printf '%s' "$reply" | jq -r 'if .status == "DONE" then "\(.return_code) \(.data)"
                              else "\(.status): \(.message)\n" | halt_error(1) end'
