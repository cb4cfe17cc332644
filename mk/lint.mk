# Linters, and the files that are generated from the code.

# tests/release is frozen as it was released.
C_FILES = $(shell git ls-files '*.c' '*.h' '*.cpp' ':!tests/release')
SHELL_FILES = .ci/run $(shell git ls-files '*.sh' '*.bash')
PYTHON_SOURCES = $(shell git ls-files '*.py' ':!tests')
LINT_TOOLS := $(BUILD)/lint-tools
# The analyser's deep mode alone would take most of CI's time. `make lint TIDY_DEPTH=` runs it.
TIDY_DEPTH ?= -Xclang -analyzer-config -Xclang mode=shallow
TIDIED = $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c %.cpp,$(C_FILES)))

.PHONY: lint lint-style lint-tidy format reference

lint: ## install what is missing, and run every linter
	@scripts/setup.sh build test lint
	@$(MAKE) --no-print-directory -j$(JOBS) lint-style lint-tidy

lint-style: $(LINT_TOOLS)/installed
	@clang-format --dry-run --Werror $(C_FILES)
	shellcheck $(SHELL_FILES)
	$(LINT_TOOLS)/bin/ruff check --quiet .
	$(LINT_TOOLS)/bin/ruff format --quiet --check .
	$(LINT_TOOLS)/bin/mypy $(PYTHON_SOURCES)

lint-tidy:
	@$(MAKE) --no-print-directory $(TIDIED)

$(BUILD)/tidy/%.ok: % .clang-tidy $(shell find include base algorithms datasets analysis plots harness tests -name '*.h') \
		$(call values-of,PREPROCESS SEARCH_PATHS TIDY_DEPTH)
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(PREPROCESS) -fopenmp -std=$(if $(filter %.cpp,$<),c++17,c11) $(TIDY_DEPTH) \
		>$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

$(LINT_TOOLS)/installed: scripts/lint-requirements.txt

format: $(LINT_TOOLS)/installed ## lay out the C and Python files
	@clang-format -i $(C_FILES)
	$(LINT_TOOLS)/bin/ruff format --quiet .

reference: ## write the ready contenders' tables, docs/reference.md and the JSON Schema again
	$(PYTHON) -B harness/python/host/hashbench_host.py >harness/python/host/libraries.json
	@$(MAKE) --no-print-directory -j$(JOBS) all
	$(PROGRAM) list --as markdown >docs/reference.md
	$(PROGRAM) list --as schema >configs/config.schema.json
