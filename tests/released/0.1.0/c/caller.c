/* A caller of every function in the header of MrlFast 0.1.0. Frozen: see ../../README.md. */
#include "mrlfast.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == MRLFAST_OK)

enum { TIME = 0, HAZARD = 1, CUMULATIVE = 4, RATIO = 7, SUPPORTED = 10, COLUMNS = MRLFAST_EFFECT_COLUMNS };
enum { PATIENTS = 4, SUBJECTS = 200, STEPS = 2 };

static void expect(int holds, const char *claim, int line) {
    if (holds) return;
    fprintf(stderr, "caller.c:%d: not true: %s\nThe last error: %s\n", line, claim, mrlfast_last_error());
    exit(1);
}

static int close_to(double expected, double actual) { return fabs(actual - expected) <= 1e-9 * fabs(expected); }

static int count_calls(const char *stage, double fraction, void *context) {
    EXPECT(stage != NULL && fraction >= 0 && fraction <= 1);
    ++*(int *)context;
    return 0;
}

static int cancel(const char *stage, double fraction, void *context) {
    (void)stage, (void)fraction, (void)context;
    return 1;
}

/* Frees the buffer. */
static int buffer_mentions(mrlfast_handle buffer, const char *word) {
    const char *bytes;
    int64_t length;
    OK(mrlfast_buffer_view(buffer, &bytes, &length));
    EXPECT((int64_t)strlen(bytes) == length);
    int found = strstr(bytes, word) != NULL;
    OK(mrlfast_free(buffer));
    return found;
}

/* Compares with data/adaptive.csv, and frees the model. */
static void expect_stored_predictions(mrlfast_handle model, mrlfast_handle patients) {
    double effects[PATIENTS][COLUMNS], stored;
    OK(mrlfast_predict(model, patients, NULL, 0, effects[0], PATIENTS * COLUMNS, NULL, NULL));
    FILE *file = fopen("data/adaptive.csv", "r");
    EXPECT(file != NULL && fscanf(file, "%*s") == 0);
    for (int row = 0; row < PATIENTS; row++) {
        EXPECT(fscanf(file, "%lf,%*[^,],%*[^,],", &stored) == 1 && effects[row][TIME] == stored);
        for (int column = HAZARD; column < SUPPORTED; column++) {
            EXPECT(fscanf(file, "%lf,", &stored) == 1 && close_to(stored, effects[row][column]));
        }
        char word[8];
        EXPECT(fscanf(file, "%7s", word) == 1 && effects[row][SUPPORTED] == (strcmp(word, "true") == 0));
    }
    fclose(file);
    OK(mrlfast_free(model));
}

static void stored_model(void) {
    const double times[PATIENTS] = {365, 1826, 3000, 9000};
    const int32_t ages[PATIENTS] = {45, 62, 75, 120}, sizes[PATIENTS] = {1, 2, 3, 3};
    const char *const levels[] = {"<=20", "20-50", ">50"};
    mrlfast_handle patients, model, copy, buffer;
    OK(mrlfast_table_create(&patients));
    OK(mrlfast_table_add_numbers(patients, "dtime", times, PATIENTS));
    OK(mrlfast_table_add_integers(patients, "age", ages, PATIENTS));
    OK(mrlfast_table_add_factor(patients, "size", sizes, PATIENTS, levels, 3, 1));
    OK(mrlfast_load("data/adaptive.mrl", &model));

    OK(mrlfast_save(model, "saved.mrl"));
    OK(mrlfast_load("saved.mrl", &copy));
    expect_stored_predictions(copy, patients);

    const char *bytes;
    int64_t length;
    OK(mrlfast_serialize(model, &buffer));
    OK(mrlfast_buffer_view(buffer, &bytes, &length));
    EXPECT(mrlfast_deserialize(bytes, length / 2, &copy) == MRLFAST_BAD_INPUT);
    OK(mrlfast_deserialize(bytes, length, &copy));
    OK(mrlfast_free(buffer));
    expect_stored_predictions(copy, patients);

    OK(mrlfast_summary_text(model, &buffer));
    EXPECT(buffer_mentions(buffer, "hormon"));
    OK(mrlfast_summary_json(model, &buffer));
    EXPECT(buffer_mentions(buffer, "\"average_effects\""));
    OK(mrlfast_report(model, 0, "stored.html", NULL, NULL));
    EXPECT(remove("stored.html") == 0);

    double grid[PATIENTS][2][COLUMNS];
    int64_t count = PATIENTS * 2 * COLUMNS;
    OK(mrlfast_predict(model, patients, times, 2, &grid[0][0][0], count, NULL, NULL));
    EXPECT(grid[1][0][TIME] == 365 && close_to(0.950870937852597, grid[1][1][RATIO]));
    EXPECT(mrlfast_predict(model, patients, times, 2, &grid[0][0][0], count - 1, NULL, NULL) == MRLFAST_BAD_ARGUMENT);

    expect_stored_predictions(model, patients);
    OK(mrlfast_free(patients));
    EXPECT(mrlfast_free(patients) == MRLFAST_BAD_ARGUMENT);
}

static void every_option(void) {
    const char *options =
        "{\"time\": \"years\", \"event\": \"status\", \"treatment\": \"arm\", \"event_value\": \"died\","
        " \"competing\": [\"relapsed\"], \"treated\": \"drug\", \"control\": \"placebo\", \"dose\": false,"
        " \"covariates\": [\"age\", \"stage\", \"marker\"], \"modifiers\": [\"stage\"], \"factors\": \"stage\","
        " \"entry\": \"entered\", \"start\": 0.5, \"weights\": \"weight\", \"horizon\": 4, \"missing\": \"drop\","
        " \"method\": \"ridge\", \"constant_in_time\": true, \"df\": [2], \"penalty\": 0.25,"
        " \"max_coefficients\": 50, \"nuisance\": \"direct\", \"nuisance_sample\": 1000, \"selection_sample\": 500,"
        " \"folds\": 3, \"seed\": 7, \"backend\": \"scalar\", \"threads\": 1, \"checkpoint\": \"checkpoint\"}";
    mrlfast_handle trial, model, patient;
    int calls = 0;
    OK(mrlfast_table_open("data/trial.csv", &trial));
    OK(mrlfast_fit(trial, options, count_calls, &calls, &model));
    EXPECT(calls > 0);

    const double stage = 2, time = 2.5;
    double effect[COLUMNS];
    OK(mrlfast_table_create(&patient));
    OK(mrlfast_table_add_numbers(patient, "stage", &stage, 1));
    OK(mrlfast_predict(model, patient, &time, 1, effect, COLUMNS, count_calls, &calls));
    EXPECT(close_to(2 * effect[HAZARD], effect[CUMULATIVE]) && isnan(effect[RATIO]));
    OK(mrlfast_report(model, trial, "trial.html", count_calls, &calls));
    EXPECT(remove("trial.html") == 0);
    OK(mrlfast_free(patient));
    OK(mrlfast_free(model));
    OK(mrlfast_free(trial));
}

static void default_fit(mrlfast_handle cohort) {
    mrlfast_handle model;
    double effects[SUBJECTS][COLUMNS];
    OK(mrlfast_fit(cohort, NULL, NULL, NULL, &model));
    OK(mrlfast_predict(model, cohort, NULL, 0, effects[0], SUBJECTS * COLUMNS, NULL, NULL));
    for (int i = 0; i < SUBJECTS; i++) EXPECT(close_to(exp(-effects[i][CUMULATIVE]), effects[i][RATIO]));
    OK(mrlfast_free(model));

    EXPECT(mrlfast_fit(cohort, NULL, cancel, NULL, &model) == MRLFAST_CANCELLED);
    EXPECT(mrlfast_fit(cohort, "{\"no_such_option\": 1}", NULL, NULL, &model) == MRLFAST_BAD_INPUT);
    EXPECT(strstr(mrlfast_last_error(), "no_such_option") != NULL);
    EXPECT(mrlfast_fit(0, NULL, NULL, NULL, &model) == MRLFAST_BAD_ARGUMENT);
    EXPECT(mrlfast_table_create(NULL) == MRLFAST_BAD_ARGUMENT);
    EXPECT(mrlfast_load("absent.mrl", &model) == MRLFAST_BAD_INPUT);
}

/* With a constant effect and constant nuisance values, G and h are plain sums. */
static void stream(mrlfast_handle cohort, const double *times, const double *events, const double *treatments) {
    const double propensity = 0.5, hazard = 0.3, ends[STEPS] = {1, 10};
    double propensities[SUBJECTS * STEPS], hazards[SUBJECTS * STEPS], expected_gram = 0, expected_score = 0;
    for (int k = 0; k < SUBJECTS * STEPS; k++) propensities[k] = propensity, hazards[k] = hazard;
    for (int i = 0; i < SUBJECTS; i++) {
        double centred = treatments[i] - propensity;
        expected_gram += centred * centred * times[i];
        expected_score += centred * (events[i] - hazard * times[i]);
    }

    const char *options = "{\"method\": \"ridge\", \"modifiers\": \"none\", \"constant_in_time\": true, \"df\": 1,"
                          " \"penalty\": 0, \"seed\": null}";
    mrlfast_handle sums, model;
    int64_t size;
    double gram, score, basis[SUBJECTS], effects[SUBJECTS][COLUMNS];
    OK(mrlfast_stream_create(cohort, ends, STEPS, options, &sums));
    OK(mrlfast_stream_add(sums, cohort, propensities, SUBJECTS * STEPS, hazards, SUBJECTS * STEPS));
    OK(mrlfast_stream_size(sums, &size));
    OK(mrlfast_stream_equations(sums, &gram, 1, &score, 1));
    EXPECT(size == 1 && close_to(expected_gram, gram) && close_to(expected_score, score));
    OK(mrlfast_stream_basis(sums, cohort, basis, SUBJECTS));
    EXPECT(basis[0] == 1 && basis[SUBJECTS - 1] == 1);
    OK(mrlfast_stream_fit(sums, &model));
    OK(mrlfast_predict(model, cohort, NULL, 0, effects[0], SUBJECTS * COLUMNS, NULL, NULL));
    EXPECT(close_to(score / gram, effects[0][HAZARD]));
    OK(mrlfast_free(model));
    OK(mrlfast_free(sums));
}

static void own_cohort(void) {
    double times[SUBJECTS], events[SUBJECTS], treatments[SUBJECTS], markers[SUBJECTS];
    for (int i = 0; i < SUBJECTS; i++) {
        treatments[i] = i % 2;
        events[i] = i % 5 != 0;
        times[i] = (1 + i * 37 % 101) / (40 + 10 * treatments[i]);
        markers[i] = sin(i);
    }

    mrlfast_handle cohort;
    OK(mrlfast_table_create(&cohort));
    OK(mrlfast_table_add_numbers(cohort, "time", times, SUBJECTS));
    OK(mrlfast_table_add_numbers(cohort, "event", events, SUBJECTS));
    OK(mrlfast_table_add_numbers(cohort, "treatment", treatments, SUBJECTS));
    OK(mrlfast_table_add_numbers(cohort, "marker", markers, SUBJECTS));
    default_fit(cohort);
    stream(cohort, times, events, treatments);
    OK(mrlfast_free(cohort));
}

int main(void) {
    EXPECT(mrlfast_api_version() >= MRLFAST_API_VERSION);
    stored_model();
    every_option();
    own_cohort();
    return 0;
}
