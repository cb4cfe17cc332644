/* Exports a vtable that ends where an unreadable page begins, so that a program which reads a
 * member added after this plug-in was built crashes instead of finding a lucky zero. */
#ifndef FENCED_H
#define FENCED_H

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include <hashbench/algorithm.h>

/* The header declares the list const, so it is filled in under another name. */
const hb_algorithm *fenced_list[2] __asm__("hb_plugin_algorithms");

static void export_fenced(const hb_algorithm *algorithm)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) {
        abort();
    }
    fenced_list[0] = memcpy(pages + page - sizeof *algorithm, algorithm, sizeof *algorithm);
    if (mprotect(pages, page, PROT_READ) != 0 || mprotect(pages + page, page, PROT_NONE) != 0) {
        abort();
    }
}

#endif
