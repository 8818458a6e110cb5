/* Streams. Each is as lazy as CUDA allows: its work runs only when the host waits for it. */
#include <stdio.h>
#include <stdlib.h>

#include "driver.h"

typedef struct Work {
  struct Work *next;
  enum { COPY, FILL, LAUNCH } kind;
  void *target;
  const void *source;
  size_t bytes;
  unsigned char value;
  const Kernel *kernel;
  unsigned groups, threads;
  /* A copy of the host's bytes, which is freed with the work. */
  void *kept;
} Work;

typedef struct {
  Work *first, *last;
} Stream;

static Stream default_stream;
static long launches_run, launches_queued;

static void *keep(const void *source, size_t bytes) { return memcpy(malloc(bytes), source, bytes); }

static int enqueue(Stream *stream, Work work) {
  stream = stream == NULL ? &default_stream : stream;
  Work *added = keep(&work, sizeof work);
  *(stream->last == NULL ? &stream->first : &stream->last->next) = added;
  stream->last = added;
  return SUCCESS;
}

static void launch(const Work *work) {
  char number[24];
  snprintf(number, sizeof number, "%ld", ++launches_run);
  launches_queued--;
  fault(injected_error(number));
  if (context_error() == SUCCESS) run_grid(work->kernel, work->groups, work->threads, work->kept);
}

static int drain(Stream *stream) {
  stream = stream == NULL ? &default_stream : stream;
  while (stream->first != NULL && context_error() == SUCCESS) {
    Work *work = stream->first;
    switch (work->kind) {
      case COPY: memcpy(work->target, work->source, work->bytes); break;
      case FILL: memset(work->target, work->value, work->bytes); break;
      case LAUNCH: launch(work); break;
    }
    stream->first = work->next;
    stream->last = stream->first == NULL ? NULL : stream->last;
    free(work->kept);
    free(work);
  }
  return context_error();
}

/* Whether an address is the device's. A range that starts there must end there too. */
static bool is_on_device(const void *start, size_t bytes) {
  bool starts_there = is_allocated(&memory, (uint64_t)start, 1);
  if (starts_there && !is_allocated(&memory, (uint64_t)start, bytes)) stop("a copy or a fill beyond its buffer\n");
  return starts_there;
}

int cuStreamCreate(Stream **stream, unsigned flags) {
  ENTER;
  *stream = calloc(1, sizeof(Stream));
  return SUCCESS;
}

int cuStreamSynchronize(Stream *stream) {
  ENTER;
  return drain(stream);
}

int cuStreamDestroy_v2(Stream *stream) {
  ENTER;
  int error = drain(stream);
  free(stream);
  return error;
}

int cuMemsetD8Async(void *target, unsigned char value, size_t bytes, Stream *stream) {
  ENTER;
  if (!is_on_device(target, bytes)) return INVALID_VALUE;
  return enqueue(stream, (Work){.kind = FILL, .target = target, .value = value, .bytes = bytes});
}

/* Pages that are not locked are read before this returns, and are written after a wait for the stream. */
int cuMemcpyAsync(void *target, const void *source, size_t bytes, Stream *stream) {
  ENTER;
  Work copy = {.kind = COPY, .target = target, .source = source, .bytes = bytes};
  bool to_device = is_on_device(target, bytes);
  if (!is_on_device(source, bytes)) {
    write_log("upload %zu %ld\n", bytes, launches_queued);
    if (!is_locked(source)) copy.source = copy.kept = keep(source, bytes);
  }
  enqueue(stream, copy);
  return to_device || is_locked(target) ? SUCCESS : drain(stream);
}

/* ILGPU passes the parameters as one buffer: extra[1] is its address, and extra[3] points to its size. */
int cuLaunchKernel(const Kernel *kernel, unsigned groups, unsigned groups_y, unsigned groups_z, unsigned threads,
                   unsigned threads_y, unsigned threads_z, unsigned dynamic_shared_bytes, Stream *stream,
                   void **parameters, void **extra) {
  ENTER;
  bool is_flat = groups_y * groups_z * threads_y * threads_z == 1 && dynamic_shared_bytes == 0;
  bool has_size = groups > 0 && threads > 0 && threads <= MOST_GROUP_THREADS;
  if (!is_flat || !has_size || extra == NULL || *(size_t *)extra[3] != kernel->parameter_bytes) return INVALID_VALUE;
  launches_queued++;
  void *kept = keep(extra[1], kernel->parameter_bytes);
  return enqueue(stream, (Work){.kind = LAUNCH, .kernel = kernel, .groups = groups, .threads = threads, .kept = kept});
}
