/* Tests of the C interface, as a caller meets it. */
#include <math.h>
#include <mrlfast.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <windows.h>

#include <psapi.h>

#undef DIFFERENCE
#else
#include <signal.h>
#include <unistd.h>
#endif

enum { N = 200, CYCLES = 1000 };

static double times[N], ages[N];
static int32_t events[N], arms[N];
static const char *const arm_names[] = {"no", "yes"};
static const char *const quick = "{\"method\": \"ridge\", \"df\": 2, \"penalty\": 0.01, \"folds\": 2, \"threads\": 1}";

static void check(int holds, int line) {
    if (holds) return;
    fprintf(stderr, "test.c:%d failed. Last error: %s\n", line, mrlfast_last_error());
    exit(1);
}

#define CHECK(condition) check(condition, __LINE__)
#define OK(call) CHECK((call) == MRLFAST_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(mrlfast_last_error(), words) != NULL)

static mrlfast_handle cohort(void) {
    mrlfast_handle table;
    OK(mrlfast_table_create(&table));
    OK(mrlfast_table_add_numbers(table, "time", times, N));
    OK(mrlfast_table_add_integers(table, "event", events, N));
    OK(mrlfast_table_add_factor(table, "treatment", arms, N, arm_names, 2, 0));
    OK(mrlfast_table_add_numbers(table, "age", ages, N));
    return table;
}

static void *fit_and_free(void *effects) {
    mrlfast_handle table = cohort(), model, bytes;
    OK(mrlfast_fit(table, quick, NULL, NULL, &model));
    OK(mrlfast_predict(model, table, NULL, 0, effects, N * MRLFAST_EFFECT_COLUMNS, NULL, NULL));
    OK(mrlfast_serialize(model, &bytes));
    OK(mrlfast_free(bytes));
    OK(mrlfast_free(model));
    OK(mrlfast_free(table));
    return NULL;
}

#ifdef _WIN32
static double resident_megabytes(void) {
    PROCESS_MEMORY_COUNTERS counters;
    CHECK(GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters));
    return counters.WorkingSetSize / 1e6;
}
#else
static double resident_megabytes(void) {
    long size, resident;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file != NULL && fscanf(file, "%ld %ld", &size, &resident) == 2);
    fclose(file);
    return resident * (double)sysconf(_SC_PAGESIZE) / 1e6;
}

static void on_signal(int number) { (void)number; }

/* It must make the first call. */
static void the_hosts_signals_stay_its_own(void) {
    const int numbers[] = {SIGINT, SIGTERM, SIGPIPE};
    mrlfast_handle table;
    for (int k = 0; k < 3; k++) signal(numbers[k], on_signal);
    OK(mrlfast_table_create(&table));
    OK(mrlfast_free(table));
    for (int k = 0; k < 3; k++) CHECK(signal(numbers[k], SIG_DFL) == on_signal);
}
#endif

/* Knuth's linear congruential generator, which draws alike on every system. */
static double uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return ((state >> 11) + 0.5) / 9007199254740992.0;
}

static int cancel_on_this_thread(const char *stage, double fraction, void *caller) {
    CHECK(pthread_equal(pthread_self(), *(pthread_t *)caller) && strlen(stage) > 0 && fraction >= 0);
    return 1;
}

static void misuse_is_an_error(void) {
    mrlfast_handle table = cohort(), model, other;
    double effects[MRLFAST_EFFECT_COLUMNS];
    pthread_t caller = pthread_self();
    FAILS(mrlfast_table_create(NULL), MRLFAST_BAD_ARGUMENT, "null pointer");
    FAILS(mrlfast_table_add_numbers(table, NULL, ages, N), MRLFAST_BAD_ARGUMENT, "null pointer");
    FAILS(mrlfast_table_add_numbers(table, "x", NULL, N), MRLFAST_BAD_ARGUMENT, "null pointer");
    FAILS(mrlfast_table_add_numbers(table, "x", ages, -1), MRLFAST_BAD_ARGUMENT, "length");
    FAILS(mrlfast_table_add_numbers(table, "x", ages, N - 1), MRLFAST_BAD_INPUT, "199 values");
    FAILS(mrlfast_fit(table, "{", NULL, NULL, &model), MRLFAST_BAD_INPUT, "JSON");
    FAILS(mrlfast_fit(table, "{\"fold\": 2}", NULL, NULL, &model), MRLFAST_BAD_INPUT, "'fold'");
    FAILS(mrlfast_fit(table, "{\"folds\": \"two\"}", NULL, NULL, &model), MRLFAST_BAD_INPUT, "folds");
    FAILS(mrlfast_fit(table, NULL, cancel_on_this_thread, &caller, &model), MRLFAST_CANCELLED, "cancelled");
    FAILS(mrlfast_deserialize("nonsense", 8, &model), MRLFAST_BAD_INPUT, "not a MrlFast model");
    OK(mrlfast_fit(table, quick, NULL, NULL, &model));
    FAILS(mrlfast_predict(model, table, NULL, 0, effects, MRLFAST_EFFECT_COLUMNS, NULL, NULL), MRLFAST_BAD_ARGUMENT, "2200 numbers");
    FAILS(mrlfast_summary_text(table, &other), MRLFAST_BAD_ARGUMENT, "another kind");
    OK(mrlfast_free(model));
    FAILS(mrlfast_summary_text(model, &other), MRLFAST_BAD_ARGUMENT, "freed");
    FAILS(mrlfast_free(model), MRLFAST_BAD_ARGUMENT, "freed");
    OK(mrlfast_free(table));
}

static void a_stream_gives_the_closed_form(void) {
    static double propensities[N], hazards[N], basis[N], effects[N * MRLFAST_EFFECT_COLUMNS];
    double end = 100, gram, score, expected_gram = 0, expected_score = 0;
    int64_t size;
    for (int i = 0; i < N; i++) {
        propensities[i] = 0.5, hazards[i] = 1;
        expected_gram += 2 * 0.25 * times[i];
        expected_score += 2 * (arms[i] - 0.5) * (events[i] - times[i]);
    }

    mrlfast_handle table = cohort(), stream, model;
    OK(mrlfast_stream_create(table, &end, 1, "{\"method\": \"ridge\", \"df\": 1, \"modifiers\": [], \"constant_in_time\": true}", &stream));
    for (int block = 0; block < 2; block++) OK(mrlfast_stream_add(stream, table, propensities, N, hazards, N));
    OK(mrlfast_stream_size(stream, &size));
    OK(mrlfast_stream_equations(stream, &gram, 1, &score, 1));
    OK(mrlfast_stream_basis(stream, table, basis, N));
    OK(mrlfast_stream_fit(stream, &model));
    OK(mrlfast_predict(model, table, NULL, 0, effects, N * MRLFAST_EFFECT_COLUMNS, NULL, NULL));
    CHECK(size == 1 && basis[0] == 1 && fabs(gram - expected_gram) + fabs(score - expected_score) + fabs(effects[1] - score / gram) < 1e-10);
    OK(mrlfast_free(model) | mrlfast_free(stream) | mrlfast_free(table));
}

static void expect_notice(mrlfast_handle notice, const char *words) {
    const char *text;
    int64_t length;
    OK(mrlfast_buffer_view(notice, &text, &length));
    CHECK(strstr(text, words) != NULL);
    OK(mrlfast_free(notice));
}

static void risks_follow_the_effect_or_a_notice_says_why_not(void) {
    enum { RATIO = MRLFAST_EFFECT_COLUMNS, CONTROL = RATIO + 3, TREATED = RATIO + 6, DIFFERENCE = RATIO + 9, LENGTH = 2 * MRLFAST_ALL_COLUMNS };
    double time = 0.5, some_ages[] = {60, NAN}, effects[2][MRLFAST_EFFECT_COLUMNS], all[2][MRLFAST_ALL_COLUMNS];
    static double whole[N * MRLFAST_ALL_COLUMNS];
    mrlfast_handle table = cohort(), patients, model, ridge, notice;
    int32_t has_risks;
    OK(mrlfast_fit(table, "{\"modifiers\": [], \"scale\": \"ratio\"}", NULL, NULL, &model));
    OK(mrlfast_predict_risks(model, table, &time, 1, whole, N * MRLFAST_ALL_COLUMNS, NULL, NULL, &has_risks, &notice));
    CHECK(has_risks == 1 && notice == 0 && whole[RATIO] > 1 && whole[CONTROL] > 0 && whole[TREATED] < 1);
    CHECK(fabs(whole[TREATED] - whole[CONTROL] - whole[DIFFERENCE]) < 1e-12);

    OK(mrlfast_table_create(&patients));
    OK(mrlfast_table_add_numbers(patients, "other", some_ages, 2));
    OK(mrlfast_predict_risks(model, patients, &time, 1, all[0], LENGTH, NULL, NULL, &has_risks, &notice));
    CHECK(has_risks == 0 && isnan(all[0][RATIO]));
    expect_notice(notice, "'age'");

    OK(mrlfast_table_add_numbers(patients, "age", some_ages, 2));
    OK(mrlfast_predict_risks(model, patients, &time, 1, all[0], LENGTH, NULL, NULL, &has_risks, &notice));
    CHECK(has_risks == 1 && isfinite(all[0][MRLFAST_ALL_COLUMNS - 1]) && isnan(all[1][MRLFAST_ALL_COLUMNS - 1]));
    expect_notice(notice, "1 row");
    OK(mrlfast_predict(model, patients, &time, 1, effects[0], 2 * MRLFAST_EFFECT_COLUMNS, NULL, NULL));
    CHECK(memcmp(effects[0], all[0], sizeof effects[0]) == 0 && memcmp(effects[1], all[1], sizeof effects[1]) == 0);
    OK(mrlfast_predict_risks(model, patients, &time, 1, all[0], LENGTH, NULL, NULL, NULL, NULL));
    FAILS(mrlfast_predict_risks(model, patients, &time, 1, all[0], LENGTH - 1, NULL, NULL, NULL, NULL), MRLFAST_BAD_ARGUMENT, "52 numbers");

    OK(mrlfast_fit(table, quick, NULL, NULL, &ridge));
    OK(mrlfast_predict_risks(ridge, table, &time, 1, whole, N * MRLFAST_ALL_COLUMNS, NULL, NULL, &has_risks, &notice));
    CHECK(has_risks == 0 && isfinite(whole[1]) && isnan(whole[RATIO]));
    expect_notice(notice, "ridge");
    OK(mrlfast_free(ridge) | mrlfast_free(model) | mrlfast_free(patients) | mrlfast_free(table));
}

static void threads_agree_and_memory_stays_flat(void) {
    static double alone[N * MRLFAST_EFFECT_COLUMNS], first[N * MRLFAST_EFFECT_COLUMNS], second[N * MRLFAST_EFFECT_COLUMNS];
    double peaks[2] = {0, 0};
    fit_and_free(alone);
    for (int cycle = 0; cycle < CYCLES; cycle += 2) {
        pthread_t other;
        CHECK(pthread_create(&other, NULL, fit_and_free, second) == 0);
        fit_and_free(first);
        pthread_join(other, NULL);
        CHECK(memcmp(alone, first, sizeof alone) == 0 && memcmp(alone, second, sizeof alone) == 0);
        peaks[2 * cycle / CYCLES] = fmax(peaks[2 * cycle / CYCLES], resident_megabytes());
    }

    printf("Peak memory in each half of %d cycles: %.0f MB and %.0f MB\n", CYCLES, peaks[0], peaks[1]);
    CHECK(peaks[1] < 1.1 * peaks[0]);
}

static void dates_give_what_days_do(void) {
    enum { DAYS = 28 };
    static char dates[DAYS][16];
    static double days[N], effects[2][N * MRLFAST_EFFECT_COLUMNS];
    static int32_t codes[N];
    const char *levels[DAYS];
    const char *const options[] = {"{\"method\": \"ridge\", \"df\": 2}", "{\"method\": \"ridge\", \"df\": 2, \"origin\": \"2015-04-30\"}"};
    for (int k = 0; k < DAYS; k++) snprintf(dates[k], sizeof dates[k], "2015-05-%02d", k + 1), levels[k] = dates[k];
    for (int i = 0; i < N; i++) days[i] = codes[i] = 1 + (int)fmin(DAYS - 1, 10 * times[i]);
    for (int dated = 0; dated < 2; dated++) {
        mrlfast_handle table, model;
        OK(mrlfast_table_create(&table));
        OK(dated ? mrlfast_table_add_factor(table, "time", codes, N, levels, DAYS, 1) : mrlfast_table_add_numbers(table, "time", days, N));
        OK(mrlfast_table_add_integers(table, "event", events, N));
        OK(mrlfast_table_add_integers(table, "treatment", arms, N));
        if (dated) FAILS(mrlfast_fit(table, options[0], NULL, NULL, &model), MRLFAST_BAD_INPUT, "holds dates");
        OK(mrlfast_fit(table, options[dated], NULL, NULL, &model));
        OK(mrlfast_predict(model, table, NULL, 0, effects[dated], N * MRLFAST_EFFECT_COLUMNS, NULL, NULL));
        OK(mrlfast_free(model));
        OK(mrlfast_free(table));
    }
    CHECK(memcmp(effects[0], effects[1], sizeof effects[0]) == 0);
}

static void a_model_takes_another_level_and_another_reading(void) {
    const double half = 0.5, percent = 90, time = 1, age = 60;
    double usual[MRLFAST_EFFECT_COLUMNS], effect[MRLFAST_EFFECT_COLUMNS];
    mrlfast_handle table = cohort(), patient, model, other;
    OK(mrlfast_table_create(&patient) || mrlfast_table_add_numbers(patient, "age", &age, 1));
    OK(mrlfast_fit(table, quick, NULL, NULL, &model));
    OK(mrlfast_predict(model, patient, &time, 1, usual, MRLFAST_EFFECT_COLUMNS, NULL, NULL));
    FAILS(mrlfast_with_level(model, &percent, &other), MRLFAST_BAD_INPUT, "such as 0.9");
    FAILS(mrlfast_with_level(model, NULL, &other), MRLFAST_BAD_ARGUMENT, "null pointer");
    OK(mrlfast_with_level(model, &half, &other));
    OK(mrlfast_predict(other, patient, &time, 1, effect, MRLFAST_EFFECT_COLUMNS, NULL, NULL) || mrlfast_free(other));
    CHECK(effect[1] == usual[1] && fabs((effect[3] - effect[1]) / (usual[3] - usual[1]) - 0.674490 / 1.959964) < 1e-6);

    FAILS(mrlfast_with_reading(model, patient, "{\"folds\": 2}", &other), MRLFAST_BAD_INPUT, "date_format");
    OK(mrlfast_with_reading(model, patient, "{\"na\": \"age=60\", \"missing\": \"keep\"}", &other));
    OK(mrlfast_predict(other, patient, &time, 1, effect, MRLFAST_EFFECT_COLUMNS, NULL, NULL));
    CHECK(isnan(effect[1]));
    OK(mrlfast_free(other) || mrlfast_free(model) || mrlfast_free(patient) || mrlfast_free(table));
}

/* Treatment doubles the hazard, so the fit does better than no effect. */
static void the_loss_is_below_that_of_no_effect(void) {
    double own, given;
    mrlfast_handle table = cohort(), model;
    OK(mrlfast_fit(table, quick, NULL, NULL, &model));
    OK(mrlfast_loss(model, table, NULL, NULL, NULL, &own) || mrlfast_loss(model, table, quick, NULL, NULL, &given));
    CHECK(own < 0 && own == given);
    FAILS(mrlfast_loss(model, table, NULL, NULL, NULL, NULL), MRLFAST_BAD_ARGUMENT, "null pointer");
    OK(mrlfast_free(model) || mrlfast_free(table));
}

/* It must come last, since the language stays. */
static void errors_speak_the_language(void) {
    mrlfast_handle table = cohort(), model;
    FAILS(mrlfast_set_language("fortran"), MRLFAST_BAD_INPUT, "c, python or r");
    OK(mrlfast_set_language("r"));
    FAILS(mrlfast_fit(table, "{\"df\": 2}", NULL, NULL, &model), MRLFAST_BAD_INPUT, "Add method = \"ridge\",");
    OK(mrlfast_free(table));
}

int main(void) {
    for (int i = 0; i < N; i++) {
        ages[i] = 40 + 40 * uniform(), arms[i] = uniform() < 0.5, events[i] = uniform() < 0.8;
        times[i] = -log(uniform()) / (1 + arms[i]);
    }

    CHECK(mrlfast_api_version() == MRLFAST_API_VERSION);
#ifndef _WIN32
    the_hosts_signals_stay_its_own();
#endif
    misuse_is_an_error();
    a_stream_gives_the_closed_form();
    risks_follow_the_effect_or_a_notice_says_why_not();
    dates_give_what_days_do();
    a_model_takes_another_level_and_another_reading();
    the_loss_is_below_that_of_no_effect();
    threads_agree_and_memory_stays_flat();
    errors_speak_the_language();
    return 0;
}
