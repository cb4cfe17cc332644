# Uses the installed headers or, within the source tree, the tree's own.
HEADERS ?= $(if $(wildcard ../../include/hashbench),-I../../include,$(shell pkg-config --cflags hashbench))
CFLAGS ?= -O2 -g -Wall -Wextra

sample_scan.so: sample_scan.c
	$(CC) $(CFLAGS) $(HEADERS) -shared -fPIC -o $@ $<
