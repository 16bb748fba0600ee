# Finds the libraries. Sets PACKAGE_CFLAGS, LIBS, MPI_PACKAGE, and MISSING.

PETSC_PC := $(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig:$(PETSC_DIR)/lib/pkgconfig
PKG_CONFIG := PKG_CONFIG_PATH="$(if $(PETSC_DIR),$(PETSC_PC):)$$PKG_CONFIG_PATH" pkg-config
first_package = $(shell for p in $(1); do $(PKG_CONFIG) --exists $$p && echo $$p && break; done 2>&-)
has_header = $(shell $(CC) $(CPPFLAGS) -E -include $(1) -x c /dev/null >/dev/null 2>&1 && echo yes)

# A wrapper such as mpicc brings its own MPI.
CC_HAS_MPI := $(call has_header,mpi.h)
MPI_PACKAGE := $(if $(CC_HAS_MPI),,$(call first_package,mpi-c ompi-c mpich))
PETSC_PACKAGE := $(call first_package,PETSc petsc)
HDF5_PACKAGE := $(if $(HDF5_DIR),,$(call first_package,hdf5-mpi hdf5-openmpi hdf5-mpich hdf5))
CAIRO_PACKAGE ?= $(call first_package,cairo)
MUPARSER_PACKAGE := $(call first_package,muparser)
JANSSON_PACKAGE := $(call first_package,jansson)
PACKAGES := $(PETSC_PACKAGE) $(HDF5_PACKAGE) $(MPI_PACKAGE) $(MUPARSER_PACKAGE) \
    $(JANSSON_PACKAGE) $(CAIRO_PACKAGE)
MISSING := $(strip $(if $(PETSC_PACKAGE),,PETSc) $(if $(HDF5_DIR)$(HDF5_PACKAGE),,HDF5) \
    $(if $(CC_HAS_MPI)$(MPI_PACKAGE),,MPI) $(if $(MUPARSER_PACKAGE),,muparser) \
    $(if $(JANSSON_PACKAGE),,jansson))

ROOTS := $(METIS_DIR) $(HDF5_DIR)
ROOT_LIBRARIES := $(wildcard $(ROOTS:%=%/lib) $(ROOTS:%=%/lib64))
PACKAGE_CFLAGS := $(if $(CAIRO_PACKAGE),-DDG2D_HAVE_CAIRO) $(ROOTS:%=-isystem %/include) \
    $(patsubst -I%,-isystem %,$(if $(MISSING),,$(shell $(PKG_CONFIG) --cflags $(PACKAGES))))
LIBS := $(ROOT_LIBRARIES:%=-L%) $(if $(MISSING),,$(shell $(PKG_CONFIG) --libs $(PACKAGES))) \
    $(if $(HDF5_DIR),-lhdf5) -lmetis -ldl -lm

# Libraries that were named by their folder are found there at run time too.
comma := ,
LIBS += $(if $(PETSC_DIR)$(ROOT_LIBRARIES),$(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(LIBS))))
