# Installation. The program finds its ready configs from its own path, so any PREFIX works.

PREFIX ?= /usr/local
ROOT := $(DESTDIR)$(PREFIX)

HEADERS := $(wildcard include/hashbench/*.h)
SHARED_FILES := $(wildcard configs/*.json examples/plugin/*.c examples/plugin/*.json examples/plugin/Makefile \
	examples/python/*.py examples/python/*.json)
DOCUMENTS := README.md LICENSE $(wildcard docs/*.md docs/images/*)

# Each is source:destination, the latter under the prefix.
PROGRAM_FILES := $(PROGRAM):bin/hashbench scripts/slurm.sh:bin/hashbench-slurm
DATA_FILES := $(foreach file,$(HEADERS),$(file):$(file)) \
	$(foreach file,$(SHARED_FILES),$(file):share/hashbench/$(file)) \
	$(foreach file,$(DOCUMENTS),$(file):share/doc/hashbench/$(file)) \
	$(BUILD)/hashbench.pc:share/pkgconfig/hashbench.pc \
	$(BUILD)/hashbench.1:share/man/man1/hashbench.1 \
	packaging/completion.bash:share/bash-completion/completions/hashbench
OWN_FOLDERS := include/hashbench share/hashbench share/doc/hashbench

.PHONY: install uninstall deb

install: $(PROGRAM) $(BUILD)/hashbench.1 $(BUILD)/hashbench.pc ## install under PREFIX (/usr/local), staged in DESTDIR
	@set -e; for pair in $(PROGRAM_FILES); do install -D -m 755 "$${pair%:*}" "$(ROOT)/$${pair#*:}"; done
	@set -e; for pair in $(DATA_FILES); do install -D -m 644 "$${pair%:*}" "$(ROOT)/$${pair#*:}"; done
	@echo "Installed under $(ROOT). Try: hashbench run quickstart"

uninstall: ## remove what install put there, and nothing else
	@for pair in $(PROGRAM_FILES) $(DATA_FILES); do rm -f "$(ROOT)/$${pair#*:}"; done
	@for folder in $(OWN_FOLDERS); do \
		[ ! -d "$(ROOT)/$$folder" ] || find "$(ROOT)/$$folder" -type d -empty -delete; done

deb: ## build a Debian package in the build folder
	@scripts/setup.sh build deb
	@rm -rf $(BUILD)/deb
	@$(MAKE) --no-print-directory -j$(JOBS) install PREFIX=/usr DESTDIR=$(BUILD)/deb/debian/hashbench
	@packaging/deb.sh $(BUILD)/deb $(VERSION) $(BUILD) $(HDF5_LIBRARY)

$(BUILD)/hashbench.1: $(PROGRAM)
	@$(PROGRAM) list --as man >$@

$(BUILD)/hashbench.pc: packaging/hashbench.pc.in FORCE
	@mkdir -p $(@D)
	@rm -f $@
	@{ echo 'prefix=$(PREFIX)'; sed 's/@VERSION@/$(VERSION)/' $<; } >$@
