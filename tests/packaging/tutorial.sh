#!/usr/bin/env bash
# Usage: tutorial.sh PROGRAM TUTORIAL FOLDER
# Runs the tutorial's sh blocks in the folder. The lines of each text block must then be among the
# output of the block before it, in order. Its console blocks need root, and are left out.
set -euo pipefail
program=$1 tutorial=$2
cd "$3"

# The same commands, kept off the default ports.
mkdir bin
cat >bin/tp360 <<END
#!/bin/sh
command=\$1
shift
case \$command in
serve) set -- --listen "ipc://$PWD/socket" --http off "\$@" ;;
send | console) set -- --connect "ipc://$PWD/socket" "\$@" ;;
esac
exec "$program" "\$command" "\$@"
END
chmod +x bin/tp360
PATH=$PWD/bin:$PATH

awk '/^```/ {
         if (kind == "sh") print "} >>output"
         if (kind == "text") print "EXPECTED"
         kind = substr($0, 4)
         if (kind == "sh") print "{"
         if (kind == "text") print "expect <<\"EXPECTED\""
         next
     }
     kind == "sh" || kind == "text"' "$tutorial" >steps

expect() {
    cat >expected
    grep -Fxf expected output | diff expected - || { cat output; exit 1; }
    : >output
    echo "checked"
}

trap 'jobs -p | xargs -r kill' EXIT
# shellcheck source=/dev/null
source steps
