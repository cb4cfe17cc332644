#!/bin/sh
# Packs the tree that `make deb` staged under WORK/debian/hashbench.
#
#   packaging/deb.sh WORK VERSION OUTPUT_FOLDER HDF5_LIBRARY
set -eu
umask 022
work=$1
version=$2
output=$3
tree=$work/debian/hashbench
maintainer=${DEB_MAINTAINER:-$(git log -1 --format='%an <%ae>' 2>/dev/null || echo "$(id -un) <$(id -un)@localhost>")}

strip "$tree/usr/bin/hashbench"
gzip -9n "$tree/usr/share/man/man1/hashbench.1"
cp LICENSE "$tree/usr/share/doc/hashbench/copyright"
mkdir "$tree/DEBIAN"
chmod 755 "$tree" "$tree/DEBIAN"

# dpkg-shlibdeps reads the libraries' packages and least versions off the binary.
printf 'Source: hashbench\n\nPackage: hashbench\nArchitecture: any\n' >"$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O debian/hashbench/usr/bin/hashbench)
# It cannot see HDF5, which is loaded on first use.
hdf5=$(dpkg-query --search "*/$4" | sed -n '1s/:.*//p')

cat >"$tree/DEBIAN/control" <<CONTROL
Package: hashbench
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: $maintainer
Installed-Size: $(du -sk "$tree/usr" | cut -f1)
Depends: ${libraries#shlibs:Depends=}, ${hdf5:?no package holds $4}, gnuplot-nox | gnuplot-qt | gnuplot-x11
Recommends: curl, ca-certificates
Suggests: python3-numpy, python3-venv, dataset-fashion-mnist, parallel, slurm-client
Section: science
Priority: optional
Description: benchmark harness for hashing strategies
 Sweeps locality-sensitive hashing algorithms for scalars, sets and binary
 codes beside exact baselines, and reports recall, time and memory.
CONTROL
(cd "$tree" && find usr -type f -exec md5sum {} + >DEBIAN/md5sums)
dpkg-deb --root-owner-group --build "$tree" "$output"
