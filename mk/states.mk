# The task state beside other simulators. The product never depends on what these install.

STATES_HOME := $(BUILD)/states/venv

.PHONY: states states-qiskit states-environment

states: states-environment ## time the task state against MQT Core
	@$(call benchmark,$(STATES_HOME)/bin/python,states/against_mqt.py) $(BENCH_FLAGS)

states-qiskit: states-environment ## compare the task state's amplitudes with Qiskit's
	@$(call benchmark,$(STATES_HOME)/bin/python,states/against_qiskit.py) $(BENCH_FLAGS)

states-environment: $(PROGRAM) $(STATES_HOME)/installed
	@scripts/setup.sh fetch
	@$(PROGRAM) data fetch circuits mqt-circuits >/dev/null

$(STATES_HOME)/installed: scripts/states/requirements.txt
