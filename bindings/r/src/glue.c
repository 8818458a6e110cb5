/* Passes R's vectors to the engine. R's errors jump, so handles belong to R code, which frees them on exit. */
#include <R.h>
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <stdio.h>
#include <string.h>

#include "mrlfast.h"
#include "runtime.h"

uint64_t model_checksum(const unsigned char *bytes, size_t length);

static void check(int status) {
    if (status == MRLFAST_CANCELLED) Rf_eval(PROTECT(Rf_lang1(Rf_install("interrupted"))), R_FindNamespace(Rf_mkString("mrlfast")));
    if (status != MRLFAST_OK) Rf_errorcall(R_NilValue, "%s", mrlfast_last_error());
}

/* A double holds any handle that a session can reach. */
static mrlfast_handle handle(SEXP value) { return (mrlfast_handle)Rf_asReal(value); }

static const char *text(SEXP value) { return Rf_translateCharUTF8(STRING_ELT(value, 0)); }

static void look_for_interrupt(void *unused) {
    (void)unused;
    R_CheckUserInterrupt();
}

/* An interrupt must not jump through the engine's frames, so it is caught here and raised again afterwards. */
static int interrupted(const char *stage, double fraction, void *context) {
    (void)stage, (void)fraction, (void)context;
    return !R_ToplevelExec(look_for_interrupt, NULL);
}

static SEXP locate_engine(SEXP folder) {
#ifdef _WIN32
    mrlfast_runtime_locate(text(folder));
#else
    mrlfast_runtime_locate(Rf_translateChar(STRING_ELT(folder, 0)));
#endif
    return R_NilValue;
}

/* This starts the engine, so it waits for the first use: until then R may still fork. */
static void speak_r(void) {
    static int is_set;
    if (!is_set) check(mrlfast_set_language("r"));
    is_set = 1;
}

static SEXP free_handle(SEXP value) {
    mrlfast_free(handle(value));
    return R_NilValue;
}

static SEXP create_table(void) {
    mrlfast_handle table;
    speak_r();
    check(mrlfast_table_create(&table));
    return Rf_ScalarReal((double)table);
}

static SEXP add_column(SEXP table, SEXP name, SEXP values) {
    if (Rf_isFactor(values)) {
        SEXP levels = Rf_getAttrib(values, R_LevelsSymbol);
        const char **labels = (const char **)R_alloc(XLENGTH(levels), sizeof *labels);
        for (R_xlen_t k = 0; k < XLENGTH(levels); k++) labels[k] = Rf_translateCharUTF8(STRING_ELT(levels, k));
        check(mrlfast_table_add_factor(handle(table), text(name), INTEGER(values), XLENGTH(values), labels, XLENGTH(levels), 1));
    } else if (TYPEOF(values) == REALSXP) {
        check(mrlfast_table_add_numbers(handle(table), text(name), REAL(values), XLENGTH(values)));
    } else {
        check(mrlfast_table_add_integers(handle(table), text(name), INTEGER(values), XLENGTH(values)));
    }
    return R_NilValue;
}

static SEXP fit(SEXP table, SEXP options) {
    mrlfast_handle model;
    check(mrlfast_fit(handle(table), text(options), interrupted, NULL, &model));
    return Rf_ScalarReal((double)model);
}

/* From a file's name, or from its bytes. */
static SEXP open_model(SEXP source) {
    mrlfast_handle model;
    speak_r();
    check(Rf_isString(source) ? mrlfast_load(text(source), &model) : mrlfast_deserialize(RAW(source), XLENGTH(source), &model));
    return Rf_ScalarReal((double)model);
}

static SEXP with_level(SEXP model, SEXP level) {
    mrlfast_handle result;
    check(mrlfast_with_level(handle(model), REAL(level), &result));
    return Rf_ScalarReal((double)result);
}

/* Frees the buffer. */
static SEXP bytes_of(mrlfast_handle buffer) {
    const char *bytes;
    int64_t length;
    check(mrlfast_buffer_view(buffer, &bytes, &length));
    SEXP copy = Rf_allocVector(RAWSXP, length);
    memcpy(RAW(copy), bytes, length);
    mrlfast_free(buffer);
    return copy;
}

static SEXP take(int (*make)(mrlfast_handle, mrlfast_handle *), SEXP model) {
    mrlfast_handle buffer;
    check(make(handle(model), &buffer));
    return bytes_of(buffer);
}

/* The model's file, and its summary in JSON and in words. */
static SEXP contents(SEXP model) {
    SEXP parts = PROTECT(Rf_allocVector(VECSXP, 3));
    SET_VECTOR_ELT(parts, 0, take(mrlfast_serialize, model));
    SET_VECTOR_ELT(parts, 1, take(mrlfast_summary_json, model));
    SET_VECTOR_ELT(parts, 2, take(mrlfast_summary_text, model));
    UNPROTECT(1);
    return parts;
}

/* The effects, whether they have risks, and the bytes of the notice if there is one. */
static SEXP predict(SEXP model, SEXP table, SEXP times, SEXP count) {
    const char *names[] = {"effects", "has_risks", "notice", ""};
    SEXP parts = PROTECT(Rf_mkNamed(VECSXP, names));
    SEXP effects = SET_VECTOR_ELT(parts, 0, Rf_allocMatrix(REALSXP, MRLFAST_ALL_COLUMNS, Rf_asInteger(count)));
    int32_t has_risks;
    mrlfast_handle notice;
    check(mrlfast_predict_risks(handle(model), handle(table), REAL(times), XLENGTH(times), REAL(effects), XLENGTH(effects),
                                        interrupted, NULL, &has_risks, &notice));
    if (notice) SET_VECTOR_ELT(parts, 2, bytes_of(notice));
    SET_VECTOR_ELT(parts, 1, Rf_ScalarLogical(has_risks));
    UNPROTECT(1);
    return parts;
}

static SEXP report(SEXP model, SEXP table, SEXP path) {
    check(mrlfast_report(handle(model), handle(table), text(path), interrupted, NULL));
    return R_NilValue;
}

static SEXP save(SEXP model, SEXP path) {
    check(mrlfast_save(handle(model), text(path)));
    return R_NilValue;
}

static SEXP checksum(SEXP bytes) {
    uint64_t hash = model_checksum(RAW(bytes), XLENGTH(bytes));
    char digits[17];
    snprintf(digits, sizeof digits, "%08x%08x", (unsigned)(hash >> 32), (unsigned)(hash & 0xFFFFFFFFu));
    return Rf_mkString(digits);
}

/* R never serialises what a weak reference holds. The value lives as long as the key. */
static SEXP hold(SEXP key, SEXP value) { return R_MakeWeakRef(key, value, R_NilValue, FALSE); }

static SEXP held(SEXP reference) { return R_WeakRefValue(reference); }

#define ROUTINE(name, arguments) {#name, (DL_FUNC)(void (*)(void))name, arguments}

void R_init_mrlfast(DllInfo *info) {
    static const R_CallMethodDef routines[] = {
        ROUTINE(locate_engine, 1),
        ROUTINE(free_handle, 1),
        ROUTINE(create_table, 0),
        ROUTINE(add_column, 3),
        ROUTINE(fit, 2),
        ROUTINE(open_model, 1),
        ROUTINE(contents, 1),
        ROUTINE(predict, 4),
        ROUTINE(report, 3),
        ROUTINE(save, 2),
        ROUTINE(with_level, 2),
        ROUTINE(checksum, 1),
        ROUTINE(hold, 2),
        ROUTINE(held, 1),
        {NULL, NULL, 0},
    };
    R_registerRoutines(info, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(info, FALSE);
}
