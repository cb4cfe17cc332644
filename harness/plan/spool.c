#include "harness/plan/spool.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/files.h"
#include "harness/system/machine.h"
#include "hashbench/allocator.h"

/* Starts a slot. Each part follows at an aligned offset, with at least one zero byte after it. */
typedef struct {
    hb_data_shape shape;
    size_t offsets[HB_PART_COUNT];
    size_t sizes[HB_PART_COUNT];
} directory;

static size_t next_multiple(size_t size, size_t unit)
{
    return (size / unit + 1) * unit;
}

static bool fail_spool(hb_error *error)
{
    return hb_fail(error, HB_ERROR_SYSTEM, "cannot hold the dataset in shared memory: %s",
                   strerror(errno));
}

static bool write_at(int descriptor, size_t offset, const void *bytes, size_t size)
{
    return lseek(descriptor, (off_t)offset, SEEK_SET) >= 0 && hb_write_all(descriptor, bytes, size);
}

bool hb_spool_add(hb_spool *spool, const hb_dataset *dataset, hb_spool_slot *slot, hb_error *error)
{
    directory head;
    memset(&head, 0, sizeof head);
    head.shape = dataset->shape;
    size_t end = sizeof head;
    for (int part = 0; part < HB_PART_COUNT; part++) {
        head.offsets[part] = next_multiple(end, HB_ALIGNMENT);
        head.sizes[part] = dataset->parts[part].size;
        end = head.offsets[part] + head.sizes[part];
    }
    const size_t size = next_multiple(end + HB_ALIGNMENT, (size_t)sysconf(_SC_PAGESIZE));
    if ((double)(spool->size + size) > hb_machine_bytes() / 2) {
        return hb_fail_input(error, "the datasets of this run need more than half of the machine's "
                                    "memory; run fewer at a time, or fix a generator's \"seed\"");
    }
    if (spool->descriptor <= 0) {
        spool->descriptor = memfd_create("hashbench-data", 0);
    }
    *slot = (hb_spool_slot){spool->descriptor, spool->size, size};
    bool done = spool->descriptor > 0 &&
                ftruncate(spool->descriptor, (off_t)(spool->size + size)) == 0 &&
                write_at(spool->descriptor, slot->offset, &head, sizeof head);
    for (int part = 0; done && part < HB_PART_COUNT; part++) {
        done = write_at(spool->descriptor, slot->offset + head.offsets[part],
                        dataset->parts[part].data, head.sizes[part]);
    }
    spool->size += size;
    return done || fail_spool(error);
}

void hb_spool_close(hb_spool *spool)
{
    if (spool->descriptor > 0) {
        close(spool->descriptor);
    }
    *spool = (hb_spool){0};
}

static void point_into(hb_spooled *view, char *memory, size_t size)
{
    const directory *head = (const directory *)memory;
    *view = (hb_spooled){.dataset.shape = head->shape, .memory = memory, .size = size};
    for (int part = 0; part < HB_PART_COUNT; part++) {
        view->dataset.parts[part] =
            (hb_buffer){.data = memory + head->offsets[part], .size = head->sizes[part]};
    }
}

bool hb_spool_map(const hb_spool_slot *slot, hb_spooled *view, hb_error *error)
{
    *view = (hb_spooled){0};
    char *memory =
        mmap(NULL, slot->size, PROT_READ, MAP_SHARED, slot->descriptor, (off_t)slot->offset);
    if (memory == MAP_FAILED) {
        return fail_spool(error);
    }
    point_into(view, memory, slot->size);
    return true;
}

bool hb_spool_load(const hb_spool_slot *slot, hb_spooled *view, hb_error *error)
{
    *view = (hb_spooled){0};
    char *memory =
        mmap(NULL, slot->size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        return hb_fail_memory(error);
    }
    madvise(memory, slot->size, MADV_HUGEPAGE);
    for (size_t done = 0; done < slot->size;) {
        const ssize_t count =
            pread(slot->descriptor, memory + done, slot->size - done, (off_t)(slot->offset + done));
        if (count <= 0) {
            fail_spool(error);
            munmap(memory, slot->size);
            return false;
        }
        done += (size_t)count;
    }
    mprotect(memory, slot->size, PROT_READ);
    point_into(view, memory, slot->size);
    return true;
}

void hb_spooled_release(hb_spooled *view)
{
    if (view->memory) {
        munmap(view->memory, view->size);
    }
    *view = (hb_spooled){0};
}
