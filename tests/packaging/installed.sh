#!/usr/bin/env bash
# Usage: installed.sh BUILD_FOLDER FOLDER
# Installs under a prefix in the folder, moves that, and uses it as a newcomer would.
set -euxo pipefail
cd "$2"
cmake --install "$1" --prefix "$PWD/first" >/dev/null
echo "# mine" >>first/etc/tp360/tp360.conf
cmake --install "$1" --prefix "$PWD/first" >/dev/null
grep -qx "# mine" first/etc/tp360/tp360.conf
grep -qF "ExecStart=\"$PWD/first/bin/tp360\"" first/lib/systemd/system/tp360.service
mv first prefix
[ -z "$(find prefix -type l -lname '/*')" ]
PATH=$PWD/prefix/bin:$PATH

tp360-res demo </dev/null | grep 'OK [A-Z0-9]\{6\}'
tp360 run prefix/share/doc/tp360/examples/hello.asm | grep -i hello

# Every option in the help is in the manual.
for option in $(tp360 serve --help | grep -o -- '--[a-z-]*'); do
    grep -qF -- "${option//-/\\-}" prefix/share/man/man1/tp360-serve.1
done
grep -q "stockroom" prefix/share/man/man7/tp360-tutorial.7

library=$(find "$PWD/prefix" -name libtp360.so)
objdump -p "$library" | grep 'SONAME *libtp360.so.0$'
diff <(nm -D --defined-only "$library" | sed -n 's/.* T \([^@]*\).*/\1/p' | sort) \
    <(grep -v '^ *//' prefix/include/tp360.h | grep -o 'tp360_[a-z_]*(' | tr -d '(' | sort)

export LD_LIBRARY_PATH=${library%/*} PKG_CONFIG_PATH=${library%/*}/pkgconfig
read -ra flags < <(pkg-config --cflags --libs tp360)
cc prefix/share/doc/tp360/examples/clients/send.c -o send "${flags[@]}"
tp360 new shop
tp360 serve --data data --app ./shop --listen "ipc://$PWD/socket" --http off &
trap 'kill $!; wait' EXIT
./send "ipc://$PWD/socket" STOCK 'BOLT +10' | grep '^0 BOLT  *10 on hand'
