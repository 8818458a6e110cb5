/* What the driver's files share. The exported cu* functions follow NVIDIA's CUDA Driver API reference. */
#pragma once
#include <pthread.h>

#include "kernel.h"

enum { SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, INVALID_CONTEXT = 201, INVALID_PTX = 218, NOT_FOUND = 500 };

#define MOST_GROUP_THREADS 1024
#define MOST_SHARED_BYTES (48 << 10)

extern pthread_mutex_t driver_lock;
extern Memory memory;

static inline void unlock(pthread_mutex_t **lock) { pthread_mutex_unlock(*lock); }

/* Starts a call that needs a working context. Such calls take turns. */
#define ENTER                                                              \
  __attribute__((cleanup(unlock))) pthread_mutex_t *held = &driver_lock;   \
  pthread_mutex_lock(held);                                                \
  if (context_error() != SUCCESS) return context_error()

/* device.c */
int context_error(void);
int injected_error(const char *where);
void fault(int error);
void write_log(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void stop(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* memory.c */
bool is_locked(const void *address);

/* kernels.c */
void run_grid(const Kernel *kernel, unsigned groups, unsigned threads, const void *parameters);
