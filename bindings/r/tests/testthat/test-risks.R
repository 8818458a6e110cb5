set.seed(1)
cohort <- data.frame(arm = rbinom(400, 1, 0.5), age = runif(400, -1, 1), marker = rexp(400))
cohort$time <- pmin(rexp(400, 1 + cohort$arm), 2)
cohort$status <- cohort$time < 2
fit_with <- function(...) {
  suppressMessages(suppressWarnings(mrlfast(Surv(time, status) ~ age + log(marker), "arm", cohort, ...)))
}
fit <- fit_with(modifiers = "age")
quantities <- c("hazard_ratio", "risk_control", "risk_treated", "risk_difference", "rmst_difference")
risks <- paste0(rep(quantities, each = 3), c("", "_lower", "_upper"))

test_that("the ratio scale gives risks and its own tests", {
  ratio <- fit_with(scale = "ratio")
  expect_silent(effects <- predict(ratio, data.frame(age = 0, marker = 1), 0.5))
  expect_equal(names(effects)[-(1:11)], c("supported", risks))
  expect_equal(c(effects$risk_control, effects$risk_treated), 1 - exp(-c(0.5, 1)), tolerance = 0.2)
  expect_equal(summary(ratio)$scale$used, "ratio")
  expect_length(unlist(summary(ratio)$tests[c("no_ratio_change_over_time", "no_ratio_heterogeneity")]), 2)
})

test_that("absent covariates leave the risks out", {
  expect_message(effects <- predict(fit, data.frame(age = 0), 0.5), "'log(marker)'", fixed = TRUE)
  expect_equal(names(effects)[ncol(effects)], "supported")
  grDevices::pdf(NULL)
  expect_silent(plot(fit, data.frame(age = 0)))
  grDevices::dev.off()
})

test_that("an unusable covariate costs only the risks, even where warnings are errors", {
  previous <- options(warn = 2)
  on.exit(options(previous))
  expect_message(effects <- predict(fit, data.frame(age = 0, marker = c(1, NA, -1)), 0.5), "2 rows")
  expect_equal(unname(rowSums(!is.na(effects[risks]))), c(15, 0, 0))
  expect_false(anyNA(effects$hazard_difference))
  expect_message(predict(fit, data.frame(age = 0, marker = "unknown"), 0.5), "1 row")
})

test_that("a dose has risks only with doses", {
  expect_message(effects <- predict(fit_with(dose = TRUE, modifiers = "none"), cohort[1, ]), "with .?doses")
  expect_equal(names(effects)[ncol(effects)], "supported")
  compared <- fit_with(dose = TRUE, modifiers = "none", doses = c(0, 1))
  expect_equal(names(predict(compared, cohort[1, ]))[-(1:12)], risks)
  expect_equal(summary(compared)$scale$doses, c(0, 1))
})
