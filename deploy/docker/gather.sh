#!/usr/bin/env bash
# Adds to an installed tree all that its programs load, so that it can be an image by itself.
set -euo pipefail
image=$1

mapfile -t libraries < <(ldd "$image"/usr/bin/* | grep -o '[[:space:]]/[^ ]*' | tr -d ' \t' | sort -u)
cp --parents --dereference "${libraries[@]}" "$image"
# Loaded at run time: the encodings of users' files, and Unicode's rules for letter case.
cp --parents --recursive /usr/lib/*/gconv/{gconv-modules*,UTF-16.so,UTF-32.so,CP1252.so} \
    /usr/lib/locale/C.* "$image"
# The licences of those libraries, and their packages for the image with Python to install.
for library in "${libraries[@]}"; do
    package=$(dpkg-query --search "*/${library##*/}" | head -n 1 | cut -d : -f 1)
    cp --parents --dereference "/usr/share/doc/$package/copyright" "$image"
    echo "$package" >>"$image/usr/share/bertrand/packages"
done
# Compose runs the image as whoever owns the secret files, so any user must be able to write here.
install -d -m 1777 "$image/tmp" "$image/data"
