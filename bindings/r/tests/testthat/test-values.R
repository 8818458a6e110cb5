set.seed(1)
n <- 400
cohort <- data.frame(
  time = ceiling(rexp(n, 1 / 900)), status = runif(n) < 0.7, arm = rbinom(n, 1, 0.5), age = sample(40:90, n, TRUE)
)
dx <- as.Date("2010-01-01") + sample(2000, n, TRUE)
quick <- function(formula, data, ...) {
  suppressMessages(suppressWarnings(mrlfast(formula, "arm", data, method = "ridge", df = 2, penalty = 1, ...)))
}
effects <- function(fit, data, ...) suppressMessages(predict(fit, data, ...))
expected <- effects(quick(Surv(time, status) ~ age, cohort), cohort)

test_that("dates and durations give what days do", {
  for (held in list(identity, as.POSIXct)) {
    dated <- transform(cohort, dx = held(dx), time = held(dx + time))
    fit <- quick(Surv(time, status) ~ ., dated, origin = "dx")
    expect_equal(effects(fit, dated), expected)
    expect_match(paste(readLines(report_mrlfast(fit, tempfile(), dated), warn = FALSE), collapse = ""), "Kaplan")
    expect_error(quick(Surv(time, status) ~ age, dated), "holds dates")
  }
  spans <- transform(cohort, dx = dx, end = dx + time)
  expect_equal(effects(quick(Surv(end - dx, status) ~ age, spans), spans), expected)
  fixed <- transform(cohort, time = as.Date("2010-01-01") + time)
  expect_equal(effects(quick(Surv(time, status) ~ age, fixed, origin = "2010-01-01"), fixed), expected)
})

test_that("a duration keeps its unit", {
  weekly <- transform(cohort, time = as.difftime(time, units = "weeks"))
  fit <- quick(Surv(time, status) ~ age, weekly)
  expect_equal(summary(fit)$unit, "weeks")
  units(weekly$time) <- "days"
  expect_equal(effects(fit, weekly), expected)
  expect_equal(effects(fit, cohort, times = as.difftime(14, units = "days")), effects(fit, cohort, times = 2))
})

test_that("a date is a continuous covariate, also for a model that took it as a number", {
  dated <- cbind(cohort, dx)
  fit <- quick(Surv(time, status) ~ age + dx, dated)
  numeric <- quick(Surv(time, status) ~ age + dx, transform(dated, dx = as.numeric(dx)))
  expect_equal(summary(fit)$covariates$kind, c(NA, "date"))
  expect_equal(effects(fit, dated), effects(numeric, dated), tolerance = 1e-6)
})

test_that("a dot leaves out identifiers and refuses the outcome", {
  leaky <- transform(cohort, patient_id = rep(seq_len(n / 2), 2), vital = ifelse(status, "dead", "alive"))
  expect_error(quick(Surv(time, status) ~ ., leaky), "'vital'.*exclude")
  expect_equal(effects(quick(Surv(time, status) ~ ., leaky, exclude = "vital"), leaky), expected)
  expect_equal(effects(quick(Surv(time, status) ~ . - vital, leaky), leaky), expected)
  expect_equal(summary(quick(Surv(time, status) ~ vital, leaky))$covariates$name, "vital")
})

test_that("codes for missing and for censored are read", {
  gappy <- transform(cohort, age = replace(age, seq(1, n, 5), NA))
  coded <- transform(gappy, age = replace(age, is.na(age), 999))
  kept <- effects(quick(Surv(time, status) ~ age, gappy, missing = "keep"), gappy)
  expect_equal(effects(quick(Surv(time, status) ~ age, coded, missing = "keep", na = c(age = 999)), coded), kept)
  risks <- suppressMessages(suppressWarnings(
    mrlfast(Surv(time, status) ~ age, "arm", gappy, missing = "keep", modifiers = "none")
  ))
  expect_false(anyNA(effects(risks, gappy, times = 365)$risk_control))

  flagged <- transform(cohort, status = ifelse(status, 0, 1:2))
  expect_equal(effects(quick(Surv(time, status) ~ age, flagged, censored = 1:2), flagged), expected)
})
