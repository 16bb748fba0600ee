#!/bin/sh
# Installs the Debian or Ubuntu packages that are missing. Usage: deps.sh [run] [test] [lint]
set -eu

packages() {
    case $1 in
    run) echo gcc libc6-dev make pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev \
        libhdf5-openmpi-dev libmetis-dev libmuparser-dev libjansson-dev libcairo2-dev \
        libopenblas0-serial fonts-dejavu-core gmsh ;;
    test) echo git libcmocka-dev hdf5-tools locales procps strace python3 \
        python3-pytest python3-pytest-xdist python3-numpy python3-h5py python3-vtk9 \
        python3-matplotlib python3-meshio python3-scipy ;;
    lint) echo clang-format clang-tidy python3 python3-flake8 python3-mypy ;;
    esac
}

[ $# -gt 0 ] || set -- run test lint
wanted=$(for purpose; do packages "$purpose"; done)

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "dg2d needs a C compiler, pkg-config, MPI, PETSc, parallel HDF5, METIS, muparser and jansson;"
    echo "cairo for pictures, and gmsh for unstructured shapes. conda-forge has them all:"
    echo "    micromamba create -f environment.yml && micromamba activate dg2d"
    echo "Debian's names for them are:"
    echo $wanted
    exit 0
fi

# Another package may provide a wanted one, as python3-h5py-serial does.
present=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
    sed -n 's/^installed //p' | tr ', ' '\n\n')
missing=
for package in $wanted; do
    echo "$present" | grep -qxF "$package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ -n "${PETSC_DIR:-}" ]; then
    echo "PETSC_DIR is set, so nothing is installed. These packages are absent:$missing"
    exit 0
fi
sudo=
if [ "$(id -u)" != 0 ]; then
    sudo=sudo
    if ! command -v sudo >/dev/null; then
        echo "As root, run: apt-get install$missing" >&2
        echo "Without root: micromamba create -f environment.yml && micromamba activate dg2d" >&2
        exit 1
    fi
fi
echo "Installing:$missing"
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
