cohort <- small_cohort()
plain <- quick_fit(Surv(time, status) ~ age, data = cohort)
same_as <- function(fit, other = plain) expect_equal(effects_of(fit, cohort[1:3, ]), effects_of(other, cohort[1:3, ]))

test_that("a status means what it does to Surv, unless event_value says otherwise", {
  expect_match(capture_messages(fit <- ridge(Surv(time, status + 1) ~ age, data = cohort))[1], "2 is the event")
  same_as(fit)
  same_as(quick_fit(Surv(time, status + 1) ~ age, data = cohort, event_value = 2))
  same_as(quick_fit(Surv(time, 2 - status) ~ age, data = cohort, event_value = 1))
  same_as(quick_fit(Surv(event = status, time = time, type = "right") ~ age, data = cohort))
  same_as(quick_fit(Surv(time, factor(status, 1:0, c("yes", "no"))) ~ age, data = cohort))
  same_as(quick_fit(Surv(time, factor(status, 0:1, c("well", "ill"))) ~ age, data = cohort))
  same_as(quick_fit(Surv(time + 5, status, origin = 5) ~ age, data = cohort))
  expect_equal(quick_fit(Surv(time) ~ age, data = cohort)$summary$events, 300)
  for (type in c("left", "interval", "interval2", "counting", "other")) {
    expect_error(quick_fit(Surv(time, status, type = type) ~ age, data = cohort), "type")
  }
})

test_that("a factor of states gives competing events", {
  cohort$code <- cohort$status * (1 + (cohort$stage == 3))
  cohort$state <- factor(cohort$code, 0:2, c("well", "relapse", "death"))
  relapse <- quick_fit(Surv(time, code) ~ age, data = cohort, competing = 2)
  expect_match(capture_messages(fit <- ridge(Surv(time, state) ~ age, data = cohort))[1], "competition with 'death'")
  same_as(fit, relapse)
  same_as(quick_fit(Surv(time, code, type = "mstate") ~ age, data = cohort), relapse)
  death <- quick_fit(Surv(time, state) ~ age, data = cohort, event_value = "death")
  expect_equal(unlist(death$summary[c("events", "competing_events")], use.names = FALSE), tabulate(cohort$code)[2:1])

  skip_if_not_installed("survival")
  outcome <- survival::Surv(cohort$time, cohort$state)
  same_as(quick_fit(outcome ~ age, data = cohort), relapse)
  cohort$y <- survival::Surv(cohort$time, cohort$status + 1)
  expect_equal(quietly(predict(quick_fit(y ~ age, data = cohort), cohort)), quietly(predict(plain)))
})

test_that("the first level of a treatment is the reference, and a message says so", {
  cohort$drug <- factor(cohort$arm, c(2, 0, 1), c("unused", "placebo", "active"))
  said <- capture_messages(fit <- ridge(Surv(time, status) ~ drug + age, drug, cohort))
  expect_match(said[1], "'active' against the reference, 'placebo'")
  same_as(fit)
  turned <- quick_fit(Surv(time, status) ~ age, "drug", cohort, treated = "placebo")
  expect_equal(turned$summary$arms$label, c("active", "placebo"))
})

test_that("two dates are calendar time, and one is refused", {
  cohort$end <- cohort$dx + ceiling(cohort$time)
  days <- transform(cohort, dx = as.numeric(dx), end = as.numeric(end))
  counted <- quick_fit(Surv(dx, end, status) ~ age, data = days)
  said <- capture_messages(fit <- ridge(Surv(dx, end, status) ~ age, data = cohort))
  expect_match(said[1], "calendar, in days since 1970-01-01")
  day <- as.Date("2014-01-01")
  expected <- effects_of(counted, days, as.numeric(day))
  for (copy in list(fit, read_mrlfast(write_mrlfast(fit, tempfile())))) {
    for (time in list(day, as.numeric(day), as.POSIXct(day))) expect_equal(effects_of(copy, cohort, time), expected)
    expect_equal(effects_of(copy, cohort, NULL), effects_of(counted, days, NULL))
  }
  expect_error(predict(fit, cohort, as.difftime(1, units = "days")), "calendar")

  early <- transform(cohort, dx = dx - 20000, end = end - 20000)
  shifted <- quick_fit(Surv(dx, end, status) ~ age, data = early)
  from_first <- quick_fit(Surv(dx - min(dx), end - min(dx), status) ~ age, data = days)
  expect_equal(effects_of(shifted, early, day - 20000), effects_of(from_first, days, as.numeric(day) - min(days$dx)))
  instants <- quick_fit(Surv(as.POSIXct(dx), as.POSIXct(end), status) ~ age, data = cohort)
  expect_equal(effects_of(instants, cohort[1, ], day)$time, as.numeric(as.POSIXct(day)))

  expect_error(quick_fit(Surv(end, status) ~ age, data = cohort), "holds dates")
  expect_error(predict(plain, cohort, day), "cannot be dates")
  expect_error(predict(plain, transform(cohort, time = end)), "cannot be dates")
})

test_that("a duration is converted wherever a time is asked for, or refused", {
  weeks <- as.difftime(104, units = "weeks")
  fit <- quick_fit(Surv(time, status) ~ age, data = cohort, unit = "days", horizon = 2 * weeks)
  expect_match(fit$summary$command, "--horizon 1456")
  expect_equal(effects_of(fit, cohort, weeks), effects_of(fit, cohort, 728))
  expect_equal(effects_of(fit, transform(cohort, time = weeks), NULL), effects_of(fit, cohort, 728))
  hourly <- quick_fit(Surv(as.difftime(time, units = "hours"), status) ~ age, data = cohort)
  hourly <- read_mrlfast(write_mrlfast(hourly, tempfile()))
  two_days <- effects_of(hourly, cohort, as.difftime(2, units = "days"))
  expect_equal(two_days$survival_ratio, effects_of(plain, cohort, 48)$survival_ratio, tolerance = 1e-6)

  expect_error(predict(plain, cohort, weeks), "without a unit")
  expect_error(predict(plain, transform(cohort, time = weeks)), "without a unit")
  expect_error(quick_fit(Surv(time, status) ~ age, data = cohort, horizon = weeks), "without a unit")
  expect_warning(effects_of(plain, cohort, as.difftime(5, units = "days")), "taken as days")
})
