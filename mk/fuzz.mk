ROUNDS ?= 20000## of `make fuzz`, for each sample file
SEED ?= 1## of `make fuzz`
FUZZ := $(BUILD)/fuzz
FUZZ_FLAGS := -O1 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

$(BUILD)/tests/fuzz/fuzz: $(BUILD)/tests/fuzz/fuzz.o $(BUILD)/libdg2d.a
	$(if $(V),,@echo "LINK $@";) $(LINK)

test-programs: $(BUILD)/tests/fuzz/fuzz

# MPI keeps memory to the end, so leaks are not looked for.
fuzz: ## feed damaged meshes, configs, points and frames to the readers, under sanitizers
	+@$(AGAIN) BUILD=$(FUZZ) CFLAGS="$(FUZZ_FLAGS)" $(FUZZ)/tests/fuzz/fuzz
	@rm -rf $(FUZZ)/samples && mkdir $(FUZZ)/samples && tests/fuzz/samples.sh $(FUZZ)/samples
	ASAN_OPTIONS=detect_leaks=0 $(FUZZ)/tests/fuzz/fuzz $(ROUNDS) $(SEED) $(FUZZ)/samples/*

.PHONY: fuzz

-include $(BUILD)/tests/fuzz/fuzz.d
