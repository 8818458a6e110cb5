set.seed(1)
cohort <- data.frame(arm = rbinom(600, 1, 0.5), age = runif(600, -1, 1))
cohort$time <- pmin(rexp(600, 1 + cohort$arm), 2)
cohort$status <- cohort$time < 2
fit_with <- function(...) suppressMessages(suppressWarnings(mrlfast(Surv(time, status) ~ age, "arm", cohort, ...)))
fit <- fit_with(unit = "years", population = "treated", at = 0.5)

test_that("the options reach the engine, and printing gives the answer", {
  expect_output(print(fit), "treated subjects, the risk of the event by 6 months")
})

test_that("the frames hold the summary's numbers", {
  effects <- population_effects(fit)
  headline <- effects[effects$time == 0.5, ]
  expect_equal(c(headline$risk_control, headline$risk_treated), 1 - exp(-c(0.5, 1)), tolerance = 0.2)
  expect_equal(effects$risk_difference_band_upper, summary(fit)$population_effects$risk_difference_band$upper)
  expect_equal(subgroup_effects(fit)$modifier[1:4], c("age", "age", "age", NA))
  expect_equal(nrow(stats::na.omit(targeting_fifths(fit))), 5)
  expect_equal(mean(targeting_curve(fit)$gain), summary(fit)$targeting$area$value)
})

test_that("without a population a frame has only its columns", {
  ridge <- fit_with(method = "ridge", df = 2)
  for (table in list(population_effects, subgroup_effects, targeting_fifths, targeting_curve)) {
    expect_identical(table(ridge), table(fit)[0, ])
    expect_error(table(cohort), "must be a model")
  }
})
