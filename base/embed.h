/* Compiles a text file into the program, so that the binary needs nothing beside it. */
#ifndef HB_BASE_EMBED_H
#define HB_BASE_EMBED_H

/* Defines the string `name` from `path`, which is relative to the source root. The Makefile
 * must list it among the object's prerequisites. */
#define HB_EMBED(name, path)                                                                       \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n.byte 0\n.popsection");       \
    extern const char name[] __attribute__((visibility("hidden"))) /* NOLINT(bugprone-macro-*) */

#endif
