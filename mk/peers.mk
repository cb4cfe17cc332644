# Benchmarks. The product never depends on what they install.

PEERS := faiss-cpu rensa FastSketchLSH datasketch
PEERS_HOME := $(BUILD)/peers
PEERS_PYTHON := $(PEERS_HOME)/venv/bin/python
BENCH_FLAGS = --program $(PROGRAM) $(if $(ROUNDS),--rounds $(ROUNDS))

.PHONY: peers peers-environment scale tuning

peers: $(PROGRAM) peers-environment ## measure against the best libraries; ONLY=hamming picks a part
	@$(PEERS_PYTHON) -B scripts/peers/run.py $(BENCH_FLAGS) --folder $(PEERS_HOME)/work \
		--versions "$(PEERS)" $(ONLY)

peers-environment: $(PEERS_PYTHON)
	@$(PEERS_PYTHON) -m pip install --quiet --upgrade h5py numpy $(PEERS)

$(PEERS_PYTHON):
	@scripts/setup.sh peers
	@$(PYTHON) -m venv $(PEERS_HOME)/venv || { rm -rf $(PEERS_HOME)/venv; exit 2; }

scale: $(PROGRAM) ## measure how time and memory grow, up to 10 million items
	@$(PYTHON) -B scripts/peers/scale.py $(BENCH_FLAGS) --folder $(BUILD)/bench

tuning: $(PROGRAM) ## measure hashbench tune against full grids; ONLY=brief picks one
	@$(PYTHON) -B scripts/peers/tuning.py $(BENCH_FLAGS) --folder $(BUILD)/bench $(ONLY)
