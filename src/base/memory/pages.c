#include "base/memory/pages.h"

#include <glib.h>
#include <stdint.h>
#include <sys/mman.h>

typedef struct {
    volatile char *bytes;
    size_t size;
} FreshBlock;

/* A large block starts shortly after the start of a huge page. */
static Status touch_huge_page(void *data, size_t page, unsigned worker) {
    (void)worker;
    const FreshBlock *block = data;
    size_t end = MIN((page + 1) * HUGE_PAGE, block->size);
    for (size_t at = page * HUGE_PAGE; at < end; at += SMALLEST_PAGE) {
        block->bytes[at] = 0;
    }
    return STATUS_OK;
}

void *pages_allocate_resident(Memory *memory, Workers *workers, size_t count, size_t size) {
    if (!workers || count < 2 * HUGE_PAGE / size) {
        return memory_allocate_resident(memory, count, size);
    }
    void *bytes = memory_allocate_zeroed(memory, count, size);
    FreshBlock block = {bytes, bytes ? count * size : 0};
    G_GNUC_UNUSED Status status =
        workers_run(workers, (block.size + HUGE_PAGE - 1) / HUGE_PAGE, touch_huge_page, &block);
    return bytes;
}

void pages_prepare_next(const void *first, const void *last, const void *end) {
    uintptr_t next = ((uintptr_t)last + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
    if ((uintptr_t)first < next - HUGE_PAGE / 2 && next < (uintptr_t)end) {
#ifdef MADV_POPULATE_WRITE
        madvise((void *)next, MIN((uintptr_t)end - next, HUGE_PAGE), MADV_POPULATE_WRITE);
#endif
    }
}
