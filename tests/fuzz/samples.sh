#!/bin/sh
# Fills the empty folder $1 with the files that the fuzzer starts from.
set -eu
here=$(dirname "$0")
cp "$here"/seeds/* "$1"
grep -L '^module' "$here"/../../configs/*.ini | while read -r config; do cp "$config" "$1"; done
cd "$1"
cat >> sector.geo <<'END'
Mesh.ElementOrder = 2; Mesh 2;
Mesh.MshFileVersion = 4.0; Save "text40.msh";
Mesh.SaveParametric = 1; Mesh.MshFileVersion = 4.1; Save "text41.msh";
Mesh.Binary = 1; Mesh.MshFileVersion = 2.2; Save "binary22.msh";
PartitionMesh 2; Mesh.MshFileVersion = 4.1; Save "binary41.msh";
END
gmsh sector.geo -v 1 -
rm sector.geo
