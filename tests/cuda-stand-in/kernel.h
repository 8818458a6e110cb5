/* What the driver and a translated kernel share. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Device memory is one range of addresses, in which each allocation starts a page and is followed by a free one. */
#define MEMORY_BYTES (8ULL << 30)
#define PAGE_BITS 16

typedef struct {
  uint64_t start;
  /* Per page: where its allocation ends, from the start of the memory. It is 0 for a free page. */
  uint64_t ends[MEMORY_BYTES >> PAGE_BITS];
} Memory;

typedef struct {
  uint64_t global_loads, global_bytes, doubles, singles;
} Counts;

typedef struct {
  const Memory *memory;
  uint64_t parameters, shared, shared_bytes;
  uint32_t ntid, nctaid, ctaid;
  /* Reports a bad access at a line of the PTX, and does not return. */
  void (*stray)(int line);
} Group;

typedef struct {
  uint32_t tid;
  /* The line of the barrier at which it waits. It is 0 before its start and after its end. */
  int barrier;
  /* Its registers, if they must outlast a barrier. */
  void *registers;
  Counts counts;
} Thread;

/* Each translated module exports one of these, named `kernel`. */
typedef struct {
  const char *name;
  size_t parameter_bytes, shared_bytes, register_bytes;
  /* Runs a thread up to its next barrier or its end. */
  void (*resume)(const Group *, Thread *);
} Kernel;

static inline bool is_allocated(const Memory *memory, uint64_t address, uint64_t bytes) {
  uint64_t offset = address - memory->start;
  return offset < MEMORY_BYTES && offset + bytes <= memory->ends[offset >> PAGE_BITS];
}

enum Space { GLOBAL = 1, SHARED = 2, GENERIC = GLOBAL | SHARED };

/* Checks and counts an access. */
static inline __attribute__((always_inline)) char *reach(const Group *group, Counts *counts, enum Space space,
                                                         bool loads, uint64_t address, uint64_t bytes, int line) {
  uint64_t offset = address - group->shared;
  bool is_shared = (space & SHARED) && offset < group->shared_bytes && offset + bytes <= group->shared_bytes;
  if (address % bytes != 0 || !(is_shared || ((space & GLOBAL) && is_allocated(group->memory, address, bytes)))) {
    group->stray(line);
    __builtin_unreachable();
  }
  if (!is_shared) {
    counts->global_loads += loads;
    counts->global_bytes += bytes;
  }
  return (char *)address;
}

/* The same bits as another type of the same size. */
#define BITS(to, from, value) (((union { from source; to target; }){.source = (value)}).target)
