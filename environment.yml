# All that dg2d and its tests need, without root:
#
#     micromamba create -f environment.yml && micromamba activate dg2d
#
# For MPICH, write mpich for openmpi in both places.
name: dg2d
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - make
  - pkg-config
  - openmpi
  - hdf5=*=mpi_openmpi*
  - petsc>=3.18=real*
  - metis
  - muparser
  - jansson
  # Pictures. pkg-config finds cairo only with the four packages after it.
  - cairo
  - expat
  - freetype
  - xorg-xorgproto
  - zlib
  # Unstructured shapes and .geo files.
  - gmsh
  # The tests.
  - cmocka
  - git
  - h5py
  - matplotlib-base
  - meshio
  - numpy
  - procps-ng
  - pytest
  - pytest-xdist
  - python
  - vtk-base
