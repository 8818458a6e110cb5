/* Device memory, and the host's locked pages. */
#include <sys/mman.h>

#include "driver.h"

#define PAGES (MEMORY_BYTES >> PAGE_BITS)
#define MOST_LOCKS 64

Memory memory;

static struct {
  const char *start;
  size_t bytes;
} locks[MOST_LOCKS];

/* The first of so many free pages that also have a free page on each side, or 0. */
static size_t find_pages(size_t pages) {
  size_t free_run = 0;
  for (size_t page = 0; page < PAGES; page++) {
    free_run = memory.ends[page] == 0 ? free_run + 1 : 0;
    if (free_run == pages + 2) return page - pages;
  }
  return 0;
}

int cuMemAlloc_v2(uint64_t *address, size_t bytes) {
  ENTER;
  if (injected_error("allocate") != SUCCESS) return injected_error("allocate");
  if (memory.start == 0) {
    void *start = mmap(NULL, MEMORY_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) return OUT_OF_MEMORY;
    memory.start = (uint64_t)start;
  }

  size_t pages = (bytes >> PAGE_BITS) + 1;
  size_t first = find_pages(pages);
  if (first == 0) return OUT_OF_MEMORY;
  for (size_t page = first; page < first + pages; page++) memory.ends[page] = (first << PAGE_BITS) + bytes;

  /* These bytes are NaN in both precisions, and -1 as an index. */
  *address = memory.start + (first << PAGE_BITS);
  memset((void *)*address, 0xff, bytes);
  return SUCCESS;
}

int cuMemFree_v2(uint64_t address) {
  ENTER;
  if (address == 0) return SUCCESS;
  if (!is_allocated(&memory, address, 1)) stop("a free of memory that is not allocated\n");
  size_t first = (address - memory.start) >> PAGE_BITS;
  for (size_t page = first; memory.ends[page] != 0; page++) memory.ends[page] = 0;
  return SUCCESS;
}

bool is_locked(const void *address) {
  for (int k = 0; k < MOST_LOCKS; k++) {
    if ((uintptr_t)address - (uintptr_t)locks[k].start < locks[k].bytes) return true;
  }
  return false;
}

int cuMemHostRegister_v2(const char *start, size_t bytes, unsigned flags) {
  ENTER;
  if (injected_error("lock") != SUCCESS) return injected_error("lock");
  for (int k = 0; k < MOST_LOCKS; k++) {
    if (locks[k].bytes == 0) {
      locks[k].start = start;
      locks[k].bytes = bytes;
      return SUCCESS;
    }
  }
  return OUT_OF_MEMORY;
}

int cuMemHostUnregister(const char *start) {
  ENTER;
  for (int k = 0; k < MOST_LOCKS; k++) {
    if (locks[k].start == start) locks[k].bytes = 0;
  }
  return SUCCESS;
}
