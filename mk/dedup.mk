# The study and the benchmarks of the task dedup. The product never depends on what they install.

DEDUP_HOME := $(BUILD)/dedup
DEDUP_PYTHON := $(DEDUP_HOME)/venv/bin/python
DEDUP_FLAGS = --program $(PROGRAM) --folder $(DEDUP_HOME)/work
FASHION_HASHES := $(or $(HASHBENCH_DATA),data)/codes/fashion-phash64.hex.gz

.PHONY: dedup-study dedup-speed dedup-scale

dedup-study: $(PROGRAM) $(FASHION_HASHES) ## get the data that is missing, and run the study of near duplicates
	@scripts/setup.sh fetch
	$(PROGRAM) data fetch reuters cora
	$(PROGRAM) run configs/dedup-study.json --out $(OUT)/dedup-study

dedup-speed: $(PROGRAM) $(DEDUP_HOME)/venv/installed ## time a whole run on Reuters against gaoya
	@$(DEDUP_PYTHON) -m pip install --quiet gaoya==0.2.2
	@$(call benchmark,$(DEDUP_PYTHON),dedup/against_gaoya.py) $(DEDUP_FLAGS)

dedup-scale: $(PROGRAM) ## measure a whole run on a million documents, and on a tenth of them
	@$(call benchmark,$(PYTHON),dedup/growth.py) $(DEDUP_FLAGS)

$(FASHION_HASHES):
	@scripts/setup.sh reproduce
	@$(MAKE) --no-print-directory $(DEDUP_HOME)/venv/installed
	@$(DEDUP_PYTHON) -m pip install --quiet ImageHash==4.3.2
	$(DEDUP_PYTHON) -B scripts/dedup/fashion_hashes.py $@
