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
CXX_FLAGS := -std=c++17 $(COMMON_FLAGS) $(CXXFLAGS)
ABOUT_BUILD := -DHB_VERSION='"$(VERSION)"' -DHB_FLAGS='"$(filter-out -W%,$(subst ",,$(C_FLAGS)))"'
LINK = $(CXX) $(COMMON_FLAGS) $(LDFLAGS) -Wl,--as-needed

SOURCES := $(sort $(shell find base algorithms datasets analysis plots harness -name '*.c' -o -name '*.cpp'))
OBJECTS := $(SOURCES:%=$(BUILD)/obj/%.o)
MAIN_OBJECT := $(BUILD)/obj/harness/main.c.o
LIBRARY_OBJECTS := $(filter-out $(MAIN_OBJECT),$(OBJECTS))
PROGRAM := $(BUILD)/hashbench

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean help have-libraries FORCE

all: $(PROGRAM) ## build the program

$(PROGRAM): $(OBJECTS)
	@echo "  LINK $@"
	@$(LINK) -o $@ $^ $(LIBRARIES)

$(BUILD)/obj/%.c.o: %.c $(BUILD)/flags | have-libraries
	@mkdir -p $(@D)
	@echo "  CC   $<"
	@$(CC) $(PREPROCESS) $(C_FLAGS) $(OWN_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/%.cpp.o: %.cpp $(BUILD)/flags | have-libraries
	@mkdir -p $(@D)
	@echo "  CXX  $<"
	@$(CXX) $(PREPROCESS) $(CXX_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/harness/system/environment.c.o: OWN_FLAGS = $(ABOUT_BUILD)
$(filter $(BUILD)/obj/plots/%,$(OBJECTS)): $(shell find plots -name '*.gp' -o -name '*.css' -o -name '*.js')
$(filter $(BUILD)/obj/harness/python/%,$(OBJECTS)): $(wildcard harness/python/host/*.*)

# Changes when the flags do, so that objects of two builds are never mixed.
$(BUILD)/flags: FORCE
	@mkdir -p $(@D)
	@echo '$(VERSION) $(CC) $(C_FLAGS) $(CXX_FLAGS)' | cmp -s - $@ || \
		echo '$(VERSION) $(CC) $(C_FLAGS) $(CXX_FLAGS)' >$@

have-libraries:
	@pkg-config --exists $(PACKAGES) 2>/dev/null || scripts/setup.sh --check build

clean: ## remove the build folder
	rm -rf $(BUILD)

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile mk/*.mk | awk -F'|' '{printf "  %-16s %s\n", $$1, $$2}'

include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
