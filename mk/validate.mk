CASES ?=## to validate, by name; by default all

validate: all ## compare with exact and published values, and write docs/validation.md
	$(PYTHON) bench/validate.py --program $(BUILD)/dg2d --ranks $(RANKS) $(CASES)

.PHONY: validate
