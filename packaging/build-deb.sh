#!/usr/bin/env bash
# Usage: build-deb.sh BUILD_FOLDER
# Packs a finished build, configured for the prefix /usr, and prints the path of the .deb.
set -euo pipefail
umask 022
here=$(cd "$(dirname "$0")" && pwd)
build=$(cd "$1" && pwd)
root=$build/debian/tp360 documents=$build/debian/tp360/usr/share/doc/tp360

last_commit() {
    git -C "$here" log -1 --format="$1" 2>/dev/null
}

version=$("$build/bin/tp360" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)
address=${DEBEMAIL:-$(last_commit %ae || echo root@localhost)}
maintainer="${DEBFULLNAME:-The tp360 authors} <$address>"
export SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(last_commit %ct || date +%s)}

rm -rf "$build/debian"
DESTDIR=$root cmake --install "$build" >/dev/null
mapfile -t binaries < <(find "$root/usr/bin" "$root/usr/lib" -type f ! -name '*.pc')
strip --strip-unneeded --remove-section=.comment --remove-section=.note "${binaries[@]}"

mv "$documents/LICENSE" "$documents/copyright"
printf 'tp360 (%s) unstable; urgency=medium\n\n  * Version %s.\n\n -- %s  %s\n' "$version" \
    "$version" "$maintainer" "$(date -uR -d "@$SOURCE_DATE_EPOCH")" >"$documents/changelog"
gzip -9n "$documents/changelog" "$root"/usr/share/man/man*/*
install -D -m 644 "$here/debian/lintian-overrides" "$root/usr/share/lintian/overrides/tp360"

install -D -m 755 -t "$root/DEBIAN" "$here"/debian/{postinst,prerm,postrm}
cd "$root"
find etc -type f -printf '/%p\n' >DEBIAN/conffiles
echo "libtp360 0 tp360 (>= $version)" >DEBIAN/shlibs
echo "activate-noawait ldconfig" >DEBIAN/triggers
find lib usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums

cd "$build"
touch debian/control # dpkg-shlibdeps wants one, but reads nothing that matters from it.
libraries=$(dpkg-shlibdeps -O --warnings=0 "${binaries[@]}" | sed 's/^shlibs:Depends=//')
control=$(<"$here/debian/control")
control=${control/@VERSION@/"$version"}
control=${control/@ARCHITECTURE@/"$architecture"}
control=${control/@MAINTAINER@/"$maintainer"}
control=${control/@SIZE_KB@/"$(du -sk "$root" | cut -f1)"}
echo "${control/@LIBRARIES@/"$libraries"}" >"$root/DEBIAN/control"

package=$build/tp360_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
