ARCH ?= native
BUILD ?= build
CFLAGS ?= -O3 -g1

PACKAGES := PETSc hdf5-openmpi ompi-c muparser jansson cairo
PACKAGE_CFLAGS := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
LIBS := $(shell pkg-config --libs $(PACKAGES)) -lmetis -ldl -lm
VECTOR_FLAGS := -march=$(ARCH) -mprefer-vector-width=512 -fopenmp-simd -fno-math-errno \
    -fno-trapping-math -ffp-contract=fast
ALL_CFLAGS := -std=c11 -D_GNU_SOURCE -Wall -Wextra -fPIC -fvisibility=hidden -Iinclude -Isrc \
    $(VECTOR_FLAGS) $(PACKAGE_CFLAGS) $(CPPFLAGS) $(CFLAGS)

SOURCES := $(sort $(shell find src -name '*.c'))
CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter src/cli/%,$(SOURCES)))
LIB_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out src/cli/%,$(SOURCES)))
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))

all: $(BUILD)/dg2d

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libdg2d.a: $(LIB_OBJECTS)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/dg2d: $(CLI_OBJECTS) $(BUILD)/libdg2d.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -o $@

$(UNIT_TESTS): %: %.o $(BUILD)/libdg2d.a
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBS) -lcmocka -o $@

-include $(LIB_OBJECTS:.o=.d) $(CLI_OBJECTS:.o=.d) $(UNIT_TESTS:=.d)
