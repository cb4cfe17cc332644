# `make` builds build/hashbench and installs nothing. `make help` lists the other targets.

VERSION := 0.2.0
BUILD ?= build
PYTHON ?= /usr/bin/python3
CFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g
JOBS ?= $(shell nproc 2>/dev/null || echo 1)

PACKAGES := libcjson zlib libzstd libutf8proc libxxhash hdf5 mpfr benchmark
SYSTEM_INCLUDES := $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I $(PACKAGES) 2>/dev/null))
LIBRARIES := -lmpc $(shell pkg-config --libs $(PACKAGES) 2>/dev/null) -ldl -lm

# HDF5 is loaded on first use, by this name: it brings some 35 libraries that no worker needs.
HDF5_FILES := $(patsubst -L%,%/libhdf5.so,$(shell pkg-config --libs-only-L hdf5 2>/dev/null)) \
	$(shell $(CC) -print-file-name=libhdf5.so 2>/dev/null)
HDF5_LIBRARY := $(firstword $(shell objdump -p $(HDF5_FILES) 2>/dev/null | sed -n 's/^ *SONAME//p') libhdf5.so)

# The exact failure counts of the scalar tasks depend on products being rounded one by one.
COMMON_FLAGS := -Wall -Wextra -Wshadow -fopenmp -ffp-contract=off $(if $(WERROR),-Werror) \
	$(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
PREPROCESS := -D_GNU_SOURCE -I. -Iinclude $(SYSTEM_INCLUDES) -DHB_HDF5_LIBRARY='"$(HDF5_LIBRARY)"' $(CPPFLAGS)
C_FLAGS := -std=c11 $(COMMON_FLAGS) $(CFLAGS)
COMPILE_C := $(CC) $(PREPROCESS) $(C_FLAGS)
COMPILE_CXX := $(CXX) $(PREPROCESS) -std=c++17 $(COMMON_FLAGS) $(CXXFLAGS)
# The tests start thousands of processes, and these save a sanitized one a third of its start.
# clang links its sanitizers statically unasked.
QUICK_START := -no-pie $(if $(findstring clang,$(CXX)),,-static-libasan -static-libubsan)
LINK := $(CXX) $(COMMON_FLAGS) $(if $(SANITIZE),$(QUICK_START)) $(LDFLAGS) -Wl,--as-needed

# A text as one word of the shell.
quoted = '$(subst ','\'',$(1))'
ABOUT_BUILD := -DHB_VERSION='"$(VERSION)"' \
	-DHB_FLAGS=$(call quoted,"$(filter-out -W%,$(subst \,,$(subst ",,$(C_FLAGS))))")

# Prerequisites that change when the named variables do. Each product lists those that shape it,
# so that the products of two builds are never mixed. They are declared as targets, since make
# would otherwise take them for intermediate files, and rebuild what has not changed.
values-of = $(foreach file,$(addprefix $(BUILD)/values/,$(1)),$(eval $(file): FORCE)$(file))
# Compilers read these from the environment.
SEARCH_PATHS := $(CPATH):$(C_INCLUDE_PATH):$(CPLUS_INCLUDE_PATH):$(LIBRARY_PATH)

SOURCES := $(sort $(shell find base algorithms datasets analysis plots harness -name '*.c' -o -name '*.cpp'))
OBJECTS := $(SOURCES:%=$(BUILD)/obj/%.o)
MAIN_OBJECT := $(BUILD)/obj/harness/main.c.o
LIBRARY_OBJECTS := $(filter-out $(MAIN_OBJECT),$(OBJECTS))
PROGRAM := $(BUILD)/hashbench

.DELETE_ON_ERROR:
.PHONY: all clean help have-libraries FORCE

all: $(PROGRAM) ## build the program

# $(1): the command that links. $(2): the libraries.
define link
	@mkdir -p $(@D)
	@echo "  LINK $@"
	@$(1) -o $@ $(filter %.o,$^) $(2)
endef

# $(1): the command that compiles. $(2): how the step is announced.
define compile
	@mkdir -p $(@D)
	@echo "  $(2)"
	@$(1) -MMD -MP -c -o $@ $<
endef

# The list of sources counts too, or a deleted one would stay in the program.
LINK_VALUES := $(call values-of,LINK LIBRARIES SOURCES)

$(PROGRAM): $(OBJECTS) $(LINK_VALUES)
	$(call link,$(LINK),$(LIBRARIES))

$(BUILD)/obj/%.c.o: %.c $(call values-of,COMPILE_C SEARCH_PATHS) | have-libraries
	$(call compile,$(COMPILE_C) $(OWN_FLAGS),CC   $<)

$(BUILD)/obj/%.cpp.o: %.cpp $(call values-of,COMPILE_CXX SEARCH_PATHS) | have-libraries
	$(call compile,$(COMPILE_CXX),CXX  $<)

ENVIRONMENT_OBJECT := $(filter %/environment.c.o,$(OBJECTS))
$(ENVIRONMENT_OBJECT): OWN_FLAGS = $(ABOUT_BUILD)
$(ENVIRONMENT_OBJECT): $(call values-of,ABOUT_BUILD)
# A kernel's speed would otherwise move by several percent with where the linker puts its loops.
KERNEL_FLAGS := -falign-functions=64 -falign-loops=64
ALIGNED_OBJECTS := $(filter $(BUILD)/obj/algorithms/support/kernels/%,$(OBJECTS))
$(ALIGNED_OBJECTS): OWN_FLAGS = $(KERNEL_FLAGS)
$(ALIGNED_OBJECTS): $(call values-of,KERNEL_FLAGS)
$(filter $(BUILD)/obj/plots/%,$(OBJECTS)): $(shell find plots -name '*.gp' -o -name '*.css' -o -name '*.js')
$(filter $(BUILD)/obj/harness/python/%,$(OBJECTS)): $(wildcard harness/python/host/*.*)

# The old file is removed first, since `sudo make install` may have left it to root.
$(BUILD)/values/%:
	@mkdir -p $(@D)
	@value=$(call quoted,$($*)); printf '%s\n' "$$value" | cmp -s - $@ || \
		{ rm -f $@; printf '%s\n' "$$value" >$@; }

# A Python environment in the target's folder, with the packages that its *.txt prerequisites list.
$(BUILD)/%/installed: $(call values-of,PYTHON)
	@scripts/setup.sh peers
	@$(PYTHON) -m venv --clear $(@D)
	$(foreach list,$(filter %.txt,$^),$(@D)/bin/python -m pip install --quiet -r $(list))
	@touch $@

have-libraries:
	@pkg-config --exists $(PACKAGES) 2>/dev/null || scripts/setup.sh --check build

clean: ## remove the build folder
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile mk/*.mk | awk -F'|' '{printf "  %-16s %s\n", $$1, $$2}'

include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
