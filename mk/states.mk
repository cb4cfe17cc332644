# The task state beside other simulators. The product never depends on what these install.

STATES_HOME := $(BUILD)/states/venv
STATES_RUN = PYTHONPATH=scripts/bench $(STATES_HOME)/bin/python -B
STATES_FLAGS = --program $(PROGRAM) --folder $(BUILD)/bench $(if $(ROUNDS),--rounds $(ROUNDS))

.PHONY: states states-qiskit states-environment

states: states-environment ## time the task state against MQT Core
	@$(STATES_RUN) scripts/states/against_mqt.py $(STATES_FLAGS)

states-qiskit: states-environment ## compare the task state's amplitudes with Qiskit's
	@$(STATES_RUN) scripts/states/against_qiskit.py $(STATES_FLAGS)

states-environment: $(PROGRAM) $(STATES_HOME)/installed
	@scripts/setup.sh fetch
	@$(PROGRAM) data fetch circuits mqt-circuits >/dev/null

$(STATES_HOME)/installed: scripts/states/requirements.txt
