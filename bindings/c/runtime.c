/* Starts the engine's private .NET runtime, on Linux, macOS or Windows. bindings/python/mrlfast/_runtime.py does the same. */
#define _GNU_SOURCE
#include "runtime.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mrlfast.h"

enum { PATH_SIZE = 4096, NAME_SIZE = 64 };

#ifdef _WIN32
#include <windows.h>
typedef wchar_t letter;
#define HOST_TEXT(text) L##text
#define HOST_LIBRARY "hostfxr.dll"
#else
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>
typedef char letter;
#define HOST_TEXT(text) text
#ifdef __APPLE__
#define HOST_LIBRARY "libhostfxr.dylib"
#else
#define HOST_LIBRARY "libhostfxr.so"
#endif
#endif

/* The part of .NET's hosting interface that is used, declared here so that no SDK is needed to compile this. */
typedef void (*any_function)(void);
typedef struct {
    size_t size;
    const letter *host_path, *dotnet_root;
} host_parameters;
typedef int32_t (*initialize_function)(int count, const letter **arguments, const host_parameters *parameters, void **context);
typedef int32_t (*set_property_function)(void *context, const letter *name, const letter *value);
typedef int32_t (*get_delegate_function)(void *context, int kind, void *delegate);
typedef int32_t (*find_method_function)(const letter *type, const letter *method, const letter *signature, void *load_context,
                                        void *reserved, void *pointer);
enum { GET_FUNCTION_POINTER = 6 };
#define UNMANAGED_CALLERS_ONLY ((const letter *)-1)

static char folder[PATH_SIZE];
static int (*engine)(const char *function, const int64_t *arguments, char *message, int capacity);
static const char *start_failure = "its folder cannot be found";

static void start(void);

#ifdef _WIN32

static int find_own_folder(void) {
    HMODULE self;
    wchar_t path[PATH_SIZE];
    DWORD flags = GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    if (!GetModuleHandleExW(flags, (LPCWSTR)(void *)folder, &self) || !GetModuleFileNameW(self, path, PATH_SIZE)) return 0;
    *wcsrchr(path, L'\\') = L'\0';
    return WideCharToMultiByte(CP_UTF8, 0, path, -1, folder, PATH_SIZE, NULL, NULL) != 0;
}

static void join(letter *path, const char *name) {
    char joined[PATH_SIZE + NAME_SIZE];
    snprintf(joined, sizeof joined, "%s\\%s", folder, name);
    MultiByteToWideChar(CP_UTF8, 0, joined, -1, path, PATH_SIZE + NAME_SIZE);
}

static void *open_library(const letter *path) { return LoadLibraryW(path); }

static any_function find_function(void *library, const char *name) { return (any_function)GetProcAddress(library, name); }

static BOOL CALLBACK start_for_windows(INIT_ONCE *once, void *parameter, void **context) {
    (void)once, (void)parameter, (void)context;
    start();
    return TRUE;
}

static void start_once(void) {
    static INIT_ONCE once = INIT_ONCE_STATIC_INIT;
    InitOnceExecuteOnce(&once, start_for_windows, NULL, NULL);
}

static int was_forked(void) { return 0; }

#else

static _Atomic pid_t owner;

static int find_own_folder(void) {
    Dl_info self;
    if (!dladdr(folder, &self) || !realpath(self.dli_fname, folder)) return 0;
    *strrchr(folder, '/') = '\0';
    return 1;
}

static void join(letter *path, const char *name) { snprintf(path, PATH_SIZE + NAME_SIZE, "%s/%s", folder, name); }

static void *open_library(const letter *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

static any_function find_function(void *library, const char *name) { return __extension__(any_function) dlsym(library, name); }

/* These signals stay the host's. The runtime would ignore SIGPIPE, which R reports as an error, and would pass a forked
 * child's SIGTERM on to the parent. */
static void start_keeping_signals(void) {
    const int signals[] = {SIGINT, SIGQUIT, SIGTERM, SIGPIPE};
    enum { COUNT = sizeof signals / sizeof *signals };
    struct sigaction handlers[COUNT];
    owner = getpid();
    for (int k = 0; k < COUNT; k++) sigaction(signals[k], NULL, &handlers[k]);
    start();
    for (int k = 0; k < COUNT; k++) sigaction(signals[k], &handlers[k], NULL);
}

static void start_once(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_keeping_signals);
}

static int was_forked(void) { return owner != 0 && owner != getpid(); }

#endif

/* The runtime starts as it would for the command, whose entry point is never run. */
static void start(void) {
    letter library[PATH_SIZE + NAME_SIZE], root[PATH_SIZE + NAME_SIZE], application[PATH_SIZE + NAME_SIZE];
    if (folder[0] == '\0' && !find_own_folder()) return;

    start_failure = HOST_LIBRARY " cannot be loaded from its folder";
    join(library, HOST_LIBRARY);
    void *host = open_library(library);
    if (!host) return;
    initialize_function initialize = (initialize_function)find_function(host, "hostfxr_initialize_for_dotnet_command_line");
    set_property_function set_property = (set_property_function)find_function(host, "hostfxr_set_runtime_property_value");
    get_delegate_function get_delegate = (get_delegate_function)find_function(host, "hostfxr_get_runtime_delegate");

    start_failure = "the runtime in its folder does not start";
    join(root, "");
    join(application, "MrlFast.Cli.dll");
    const letter *arguments[] = {application};
    host_parameters parameters = {sizeof parameters, application, root};
    void *context = NULL;

    /* This fails if the library was unloaded and the runtime lives on. A null context then stands for that runtime.
     * Unlike the command, a host has other work that needs the memory back. */
    if (initialize(1, arguments, &parameters, &context) == 0) set_property(context, HOST_TEXT("System.GC.RetainVM"), HOST_TEXT("false"));
    find_method_function find_method = NULL;
    if (get_delegate(context, GET_FUNCTION_POINTER, &find_method) != 0) return;

    start_failure = "MrlFast.Native.dll cannot be loaded";
    find_method(HOST_TEXT("MrlFast.Native.Boundary, MrlFast.Native"), HOST_TEXT("Call"), UNMANAGED_CALLERS_ONLY, NULL, NULL, &engine);
}

void mrlfast_runtime_locate(const char *name) { snprintf(folder, sizeof folder, "%s", name); }

int mrlfast_runtime_call(const char *function, const int64_t *arguments, char *message, int capacity) {
    /* A forked child has none of the runtime's threads, and would hang on the first lock that one of them held. */
    if (was_forked()) {
        snprintf(message, capacity,
                 "MrlFast cannot run in a process that was forked after its first use. Start workers afresh: "
                 "with the 'spawn' method in Python, or parallel::makeCluster in R.");
        return MRLFAST_FAILED;
    }

    start_once();
    if (!engine) {
        snprintf(message, capacity, "The MrlFast engine did not start: %s. Install the package for this system again.", start_failure);
        return MRLFAST_FAILED;
    }

    message[0] = '\0';
    return engine(function, arguments, message, capacity);
}
