#!/bin/sh
# Lays dg2d out under $INTO. Usage: install.sh BUILD VERSION PREFIX MPI-PACKAGE VECTOR-FLAGS
set -eu
umask 022
build=$1 version=$2 prefix=$3 mpi=$4 vector_flags=$5

case $prefix in
/*) ;;
*) prefix=$PWD/$prefix ;;
esac
share=$INTO/share
mkdir -p "$INTO/bin" "$INTO/lib/pkgconfig" "$INTO/include/dg2d" "$share/man/man1" "$share/dg2d" \
    "$share/doc/dg2d"

install -m 755 "$build/dg2d" "$INTO/bin"
install -m 755 "$build/libdg2d.so" "$INTO/lib/libdg2d.so.$version"
ln -sf "libdg2d.so.$version" "$INTO/lib/libdg2d.so.0"
ln -sf libdg2d.so.0 "$INTO/lib/libdg2d.so"
install -m 644 include/dg2d/*.h "$INTO/include/dg2d"
install -m 644 docs/dg2d.1 "$share/man/man1"
for folder in configs meshes examples; do cp -R "$folder" "$share/dg2d"; done
# The files that define an app are complete modules, with the gas's headers.
mkdir -p "$share/dg2d/bench" "$share/dg2d/equations"
cp -R $(grep -l '^const dg2d_app [a-z_]* = ' src/equations/*.c) src/equations/gas "$share/dg2d/equations"
cp -R bench/slurm "$share/dg2d/bench"

# The pages' links lead to where the files are installed.
cp -R docs/. "$share/doc/dg2d"
rm "$share/doc/dg2d/dg2d.1"
for page in docs/*.md; do
    sed 's|](\.\./|](../../dg2d/|g; s|](\.\./\.\./dg2d/include|](../../../include|g' "$page" \
        >"$share/doc/dg2d/${page#docs/}"
done
sed 's|](configs|](../../dg2d/configs|g; s|](docs/|](|g' README.md >"$share/doc/dg2d/README.md"

{
    printf 'prefix=%s\n' "$prefix" | sed 's/[ #"'"'"']/\\&/g'
    sed "s/@VERSION@/$version/; s/@MPI@/$mpi/; s/@VECTOR_FLAGS@/$vector_flags/" tools/dg2d.pc.in
} >"$INTO/lib/pkgconfig/dg2d.pc"
echo "Installed dg2d $version in $INTO"
