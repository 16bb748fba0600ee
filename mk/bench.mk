LAUNCHER ?= mpirun -n## of `make bench-scaling`; under Slurm, "srun -n"
SCALE ?= 1 2## its rank counts
MEASURE := $(BUILD)/dg2d $(BUILD)/bench/machine

$(BUILD)/bench/machine: $(BUILD)/bench/machine.o
	$(if $(V),,@echo "LINK $@";) $(CC) $(CFLAGS) $(LDFLAGS) $< -o $@

$(BUILD)/bench/mpi_count.so: $(BUILD)/bench/mpi_count.o
	$(if $(V),,@echo "LINK $@";) $(LINK) -shared

test-programs: $(BUILD)/bench/machine $(BUILD)/bench/mpi_count.so

bench: $(MEASURE) ## time a right-hand side by equation, shape and order, then the implicit solvers
	$(PYTHON) bench/throughput.py --program $(BUILD)/dg2d
	$(PYTHON) bench/implicit.py --program $(BUILD)/dg2d
	$(if $(shell command -v FreeFem++),$(PYTHON) bench/freefem.py --program $(BUILD)/dg2d,\
	    @echo "FreeFem++ is not installed, so dg2d is not timed beside it.")
	$(PYTHON) bench/su2.py --program $(BUILD)/dg2d

bench-peers: all ## time dg2d and the pyfr on PATH in turn
	$(PYTHON) bench/peers.py --program $(BUILD)/dg2d

bench-scaling: all $(BUILD)/bench/mpi_count.so ## scaling, what a second rank adds, and models for many
	$(PYTHON) bench/scaling.py --program $(BUILD)/dg2d --launcher "$(LAUNCHER)" --model --count $(SCALE)

.PHONY: bench bench-peers bench-scaling
