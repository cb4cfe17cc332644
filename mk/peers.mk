# Benchmarks. The product never depends on what they install.

PEERS ?= peers
PEERS_HOME := $(BUILD)/peers/venv
PEERS_PYTHON := $(PEERS_HOME)/bin/python
# Runs a benchmark, given the Python and the script. All of them import scripts/bench/bench.py.
benchmark = PYTHONPATH=scripts/bench $(1) -B scripts/$(2) $(if $(ROUNDS),--rounds $(ROUNDS))
BENCH_FLAGS := --program $(PROGRAM) --folder $(BUILD)/bench

.PHONY: peers peers-environment peers-bridge peers-interning scale tuning

peers: $(PROGRAM) peers-environment ## run beside FAISS and others; PEERS=peers-million picks the config
	@scripts/setup.sh fetch
	$(if $(filter peers,$(PEERS)),$(PROGRAM) data fetch brief reuters ca-AstroPh)
	HASHBENCH_PYTHON=$(PEERS_PYTHON) $(PROGRAM) run configs/$(PEERS).json --out $(OUT)/$(PEERS)

peers-environment: $(PEERS_HOME)/installed ## install those libraries under the build folder

$(PEERS_HOME)/installed: scripts/peers-requirements.txt

peers-bridge: $(PROGRAM) peers-environment ## measure what running in Python adds to a contender's time
	HASHBENCH_PYTHON=$(PEERS_PYTHON) $(PROGRAM) run scripts/bench/bridge.json \
		--plugin scripts/bench/idle.py --out $(OUT)/bridge

peers-interning: $(PROGRAM) ## run the scalar stores beside std::unordered_map
	$(CXX) -std=c++17 -O3 -march=native -shared -fPIC -Iinclude -o $(BUILD)/unordered_map.so \
		scripts/bench/unordered_map.cpp
	$(PROGRAM) run scripts/bench/interning.json --plugin $(BUILD)/unordered_map.so --out $(OUT)/interning

scale: $(PROGRAM) ## measure how time and memory grow, up to 10 million items
	@$(call benchmark,$(PYTHON),bench/scale.py) $(BENCH_FLAGS)

tuning: $(PROGRAM) ## measure hashbench tune against full grids; ONLY=brief picks one
	@$(call benchmark,$(PYTHON),bench/tuning.py) $(BENCH_FLAGS) $(ONLY)
