/* One device that answers like an A100, its context, and its faults. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "driver.h"

pthread_mutex_t driver_lock = PTHREAD_MUTEX_INITIALIZER;

static int the_context;
static _Thread_local void *current_context;
static int lasting_error;

int context_error(void) { return current_context == NULL ? INVALID_CONTEXT : lasting_error; }

void fault(int error) { lasting_error = error; }

int injected_error(const char *where) {
  const char *asked = getenv("STAND_IN_FAULT");
  size_t length = strlen(where);
  bool is_here = asked != NULL && strncmp(asked, where, length) == 0 && asked[length] == ':';
  return is_here ? atoi(asked + length + 1) : SUCCESS;
}

void write_log(const char *format, ...) {
  const char *path = getenv("STAND_IN_LOG");
  FILE *log = path == NULL ? NULL : fopen(path, "a");
  if (log != NULL) {
    va_list values;
    va_start(values, format);
    vfprintf(log, format, values);
    va_end(values);
    fclose(log);
  }
}

void stop(const char *format, ...) {
  va_list values;
  va_start(values, format);
  fputs("CUDA stand-in: ", stderr);
  vfprintf(stderr, format, values);
  va_end(values);
  _exit(70);
}

int cuInit(unsigned flags) { return injected_error("init"); }

int cuDriverGetVersion(int *version) {
  *version = 12040;
  return SUCCESS;
}

int cuGetErrorString(int error, const char **text) {
  switch (error) {
    case OUT_OF_MEMORY: *text = "out of memory"; break;
    case 46: *text = "the device is busy or unavailable"; break;
    case INVALID_CONTEXT: *text = "no current context"; break;
    case INVALID_PTX: *text = "the PTX does not compile"; break;
    case 700: *text = "an illegal memory access"; break;
    case 702: *text = "the launch timed out"; break;
    case 803: *text = "the library does not match the kernel module"; break;
    default: *text = "another error";
  }
  return SUCCESS;
}

int cuDeviceGetCount(int *count) {
  *count = 1;
  return SUCCESS;
}

int cuDeviceGet(int *device, int ordinal) {
  *device = ordinal;
  return ordinal == 0 ? SUCCESS : INVALID_VALUE;
}

int cuDeviceGetName(char *name, int length, int device) {
  snprintf(name, length, "Stand-in");
  return SUCCESS;
}

int cuDeviceTotalMem_v2(size_t *bytes, int device) {
  *bytes = MEMORY_BYTES;
  return SUCCESS;
}

/* The values of CUdevice_attribute that ILGPU needs to be other than 0. */
int cuDeviceGetAttribute(int *value, int attribute, int device) {
  static const int attributes[] = {
      [1] = MOST_GROUP_THREADS, /* in a group, and then along x, y and z */
      [2] = MOST_GROUP_THREADS,
      [3] = 1,
      [4] = 1,
      [5] = INT32_MAX, /* groups along x, y and z */
      [6] = 1,
      [7] = 1,
      [8] = MOST_SHARED_BYTES,
      [10] = 32,      /* threads in a warp */
      [13] = 1410000, /* kHz */
      [16] = 108,     /* multiprocessors */
      [19] = 1,       /* it can map the host's memory */
      [39] = 2048,    /* threads in a multiprocessor */
      [75] = 8,       /* compute capability 8.0 */
      [91] = 1,       /* it takes the host's pointer to locked memory */
  };
  *value = (size_t)attribute < sizeof attributes / sizeof *attributes ? attributes[attribute] : 0;
  return SUCCESS;
}

int cuCtxCreate_v2(void **context, unsigned flags, int device) {
  int error = injected_error("context");
  if (error == SUCCESS) *context = current_context = &the_context;
  return error;
}

int cuCtxSetCurrent(void *context) {
  current_context = context;
  return SUCCESS;
}

int cuCtxDestroy_v2(void *context) { return SUCCESS; }

int cuCtxGetCacheConfig(int *config) {
  *config = 0;
  return context_error();
}

int cuCtxGetSharedMemConfig(int *config) { return cuCtxGetCacheConfig(config); }
