#include "base/memory/memory.h"

#include <glib.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory/machine.h"
#include "base/memory/pages.h"

#define LARGEST_BLOCK (SIZE_MAX / 4)

/* Sanitizers watch only what malloc hands out. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SMALLEST_MAPPED SIZE_MAX
#else
#define SMALLEST_MAPPED (HUGE_PAGE / 2)
#endif

/* Mapped blocks start at different offsets, or the columns of one table would all compete for the
 * same cache sets. */
enum { COLOUR_STEP = 320, COLOURS = 12 };

struct Memory {
    size_t limit;
    atomic_size_t used;
    atomic_size_t peak;
    atomic_size_t until_failure;
    atomic_uint next_colour;
    atomic_bool spent;
    atomic_bool denied;
};

/* Stands directly before each block. */
typedef struct {
    size_t extent;   /* of the mapping or of the block from malloc */
    uint32_t offset; /* of the block in its mapping; 0 if it came from malloc */
    bool retired;
} Header;

_Static_assert(sizeof(Header) == 16, "blocks are aligned to 16 bytes");

static Header *header_of(void *block) {
    return (Header *)block - 1;
}

static size_t page_size(void) {
    return (size_t)getpagesize();
}

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) & ~(unit - 1);
}

Memory *memory_new(size_t limit) {
    Memory *memory = g_new0(Memory, 1);
    /* The rest is for code, stacks and whatever else lives beside the run. */
    memory->limit = limit ? limit : machine_budget();
    return memory;
}

void memory_destroy(Memory *memory) {
    g_free(memory);
}

static void *refuse(Memory *memory) {
    atomic_store(&memory->spent, true);
    return NULL;
}

static void credit(Memory *memory, size_t bytes) {
    atomic_fetch_sub_explicit(&memory->used, bytes, memory_order_relaxed);
}

static bool charge(Memory *memory, size_t bytes) {
    size_t used = atomic_fetch_add_explicit(&memory->used, bytes, memory_order_relaxed) + bytes;
    if (used > memory->limit) {
        credit(memory, bytes);
        return false;
    }
    size_t peak = atomic_load_explicit(&memory->peak, memory_order_relaxed);
    while (used > peak && !atomic_compare_exchange_weak(&memory->peak, &peak, used)) {
    }
    return true;
}

/* Whether a request may be tried at all. */
static bool admit(Memory *memory, size_t count, size_t size, size_t *bytes) {
    size_t left = atomic_load_explicit(&memory->until_failure, memory_order_relaxed);
    while (left && !atomic_compare_exchange_weak(&memory->until_failure, &left, left - 1)) {
    }
    return left != 1 && !__builtin_mul_overflow(count, size, bytes) && *bytes <= memory->limit &&
           *bytes <= LARGEST_BLOCK;
}

/* A tail of half a huge page or more is cheaper as one fault than as hundreds. */
static size_t mapping_extent(size_t bytes) {
    return round_up(bytes, bytes % HUGE_PAGE >= HUGE_PAGE / 2 ? HUGE_PAGE : page_size());
}

static char *map_aligned(size_t extent) {
    char *start =
        mmap(NULL, extent + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) {
        return NULL;
    }
    size_t lead = round_up((uintptr_t)start, HUGE_PAGE) - (uintptr_t)start;
    if (lead) {
        munmap(start, lead);
    }
    munmap(start + lead + extent, HUGE_PAGE - lead);
    madvise(start + lead, extent, MADV_HUGEPAGE);
    return start + lead;
}

/* Finishes a request for which `charged` bytes were taken; `start` is NULL if it failed. */
static void *settle(Memory *memory, char *start, Header header, size_t charged) {
    if (!start) {
        credit(memory, charged);
        memory_mark_denied(memory);
        return NULL;
    }
    char *block = start + (header.offset ? header.offset : sizeof header);
    *header_of(block) = header;
    return block;
}

static void *allocate(Memory *memory, size_t bytes, bool zeroed) {
    Header header = {.extent = bytes + sizeof header};
    if (bytes >= SMALLEST_MAPPED) {
        header.offset = (atomic_fetch_add(&memory->next_colour, 1) % COLOURS + 1) * COLOUR_STEP;
        header.extent = mapping_extent(bytes + header.offset);
    }
    if (!charge(memory, header.extent)) {
        return refuse(memory);
    }
    if (header.offset) {
        return settle(memory, map_aligned(header.extent), header, header.extent);
    }
    if (zeroed && bytes >= SMALLEST_PAGE) {
        return settle(memory, calloc(1, header.extent), header, header.extent);
    }
    /* The C library's calloc passes over the thread's own cache of small blocks. */
    void *block = settle(memory, malloc(header.extent), header, header.extent);
    return block && zeroed ? memset(block, 0, bytes) : block;
}

void *memory_allocate(Memory *memory, size_t count, size_t size) {
    size_t bytes = 0;
    return admit(memory, count, size, &bytes) ? allocate(memory, bytes, false) : refuse(memory);
}

void *memory_allocate_zeroed(Memory *memory, size_t count, size_t size) {
    size_t bytes = 0;
    return admit(memory, count, size, &bytes) ? allocate(memory, bytes, true) : refuse(memory);
}

void *memory_allocate_resident(Memory *memory, size_t count, size_t size) {
    volatile char *block = memory_allocate_zeroed(memory, count, size);
    for (size_t at = 0; block && at < count * size; at += SMALLEST_PAGE) {
        block[at] = 0;
    }
    return (void *)block;
}

/* Moves page tables, not bytes, and keeps the alignment that huge pages need. */
static char *remap(char *start, size_t old_extent, size_t extent) {
    if (mremap(start, old_extent, extent, 0) != MAP_FAILED) {
        return start;
    }
    char *target = map_aligned(extent);
    if (target &&
        mremap(start, old_extent, extent, MREMAP_MAYMOVE | MREMAP_FIXED, target) == MAP_FAILED) {
        munmap(target, extent);
        return NULL;
    }
    return target;
}

static void *resize_in_kind(Memory *memory, char *block, size_t bytes) {
    Header old = *header_of(block);
    Header header = old;
    header.extent = old.offset ? mapping_extent(bytes + old.offset) : bytes + sizeof header;
    size_t growth = header.extent > old.extent ? header.extent - old.extent : 0;
    if (!charge(memory, growth)) {
        return refuse(memory);
    }
    char *start = old.offset ? remap(block - old.offset, old.extent, header.extent)
                             : realloc(header_of(block), header.extent);
    if (start && !growth) {
        credit(memory, old.extent - header.extent);
    }
    return settle(memory, start, header, growth);
}

void *memory_resize(Memory *memory, void *block, size_t count, size_t size) {
    size_t bytes = 0;
    if (!admit(memory, count, size, &bytes)) {
        return refuse(memory);
    }
    if (!block) {
        return allocate(memory, bytes, false);
    }
    const Header *header = header_of(block);
    if (header->offset || bytes < SMALLEST_MAPPED) {
        return resize_in_kind(memory, block, bytes);
    }
    void *mapped = allocate(memory, bytes, false);
    if (mapped) {
        memcpy(mapped, block, header->extent - sizeof *header);
        memory_free(memory, block);
    }
    return mapped;
}

/* What a mapping gains is zero already, and is best first touched by the threads that fill it. It
 * gains whole huge pages, since one that began with small pages would be filled up with them. */
void *memory_grow_zeroed(Memory *memory, void *block, size_t old_bytes, size_t new_bytes) {
    const Header *header = block ? header_of(block) : NULL;
    size_t room = header ? header->extent - MAX(header->offset, sizeof *header) : 0;
    size_t bytes = new_bytes;
    if (header && header->offset && new_bytes <= LARGEST_BLOCK) {
        bytes = round_up(new_bytes + header->offset, HUGE_PAGE) - header->offset;
    }
    char *grown = memory_resize(memory, block, bytes, 1);
    if (grown) {
        size_t used = header_of(grown)->offset ? room : new_bytes;
        memset(grown + old_bytes, 0, MIN(used, new_bytes) - old_bytes);
    }
    return grown;
}

void memory_free(Memory *memory, void *block) {
    if (!block) {
        return;
    }
    Header header = *header_of(block);
    credit(memory, header.retired ? page_size() : header.extent);
    if (header.offset) {
        munmap((char *)block - header.offset, header.extent);
    } else {
        free(header_of(block));
    }
}

void memory_retire(Memory *memory, void *block) {
    Header *header = header_of(block);
    if (header->offset && !header->retired) {
        size_t released = header->extent - page_size();
        madvise((char *)block - header->offset + page_size(), released, MADV_DONTNEED);
        credit(memory, released);
        header->retired = true;
    }
}

size_t memory_limit(const Memory *memory) {
    return memory->limit;
}

size_t memory_used(const Memory *memory) {
    return atomic_load(&memory->used);
}

size_t memory_peak(const Memory *memory) {
    return atomic_load(&memory->peak);
}

bool memory_is_spent(const Memory *memory) {
    return atomic_load(&memory->spent);
}

void memory_mark_spent(Memory *memory) {
    refuse(memory);
}

bool memory_is_denied(const Memory *memory) {
    return atomic_load(&memory->denied);
}

void memory_mark_denied(Memory *memory) {
    atomic_store(&memory->denied, true);
    refuse(memory);
}

void memory_forget_refusals(Memory *memory) {
    atomic_store(&memory->denied, false);
    atomic_store(&memory->spent, false);
}

void memory_fail_at(Memory *memory, size_t number) {
    atomic_store(&memory->until_failure, number);
}
