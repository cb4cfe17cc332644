# Benchmarks of the task dedup. The product never depends on what they install.

DEDUP_HOME := $(BUILD)/dedup
DEDUP_PYTHON := $(DEDUP_HOME)/venv/bin/python
DEDUP_FLAGS = --program $(PROGRAM) --folder $(DEDUP_HOME)/work $(if $(ROUNDS),--rounds $(ROUNDS))

.PHONY: dedup-speed dedup-scale

dedup-speed: $(PROGRAM) $(DEDUP_HOME)/installed ## time a whole run on Reuters against gaoya
	@$(DEDUP_PYTHON) -B scripts/dedup/against_gaoya.py $(DEDUP_FLAGS)

dedup-scale: $(PROGRAM) ## measure a whole run on a million documents, and on a tenth of them
	@$(PYTHON) -B scripts/dedup/growth.py $(DEDUP_FLAGS)

$(DEDUP_HOME)/installed:
	@scripts/setup.sh peers
	@$(PYTHON) -m venv --clear $(DEDUP_HOME)/venv
	@$(DEDUP_PYTHON) -m pip install --quiet gaoya
	@touch $@
