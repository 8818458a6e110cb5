cohort <- small_cohort()
plain <- quick_fit(Surv(time, status) ~ age, data = cohort)
fit <- quietly(mrlfast(Surv(time, status) ~ age, "arm", cohort, at = c(200, 400)))

test_that("subset and weights are found as lm finds them", {
  least <- 50
  part <- quick_fit(Surv(time, status) ~ age, data = cohort, subset = age > least, weights = 1 + marker)
  rows <- cohort[cohort$age > least, ]
  expect_identical(part$model, quick_fit(Surv(time, status) ~ age, data = rows, weights = 1 + marker)$model)
  expect_equal(quietly(predict(part))$row, which(cohort$age > least))
  expect_equal(nobs(quick_fit(Surv(time, status) ~ age, data = cohort, subset = -(1:10))), 290)
  expect_error(quick_fit(Surv(time, status) ~ age, data = cohort, subset = c(TRUE, FALSE)), "subset must")
  expect_error(report_mrlfast(read_mrlfast(write_mrlfast(part, tempfile())), tempfile(), cohort), "subset of")
  expect_identical(with(cohort, quick_fit(Surv(time, status) ~ age))$model, plain$model)
})

test_that("na.action leaves rows out, and rows with NA predict NA", {
  gappy <- transform(cohort, age = replace(age, 2, NA), status = replace(status, 4, NA))
  whole <- quick_fit(Surv(time, status) ~ age, data = gappy[-c(2, 4), ])
  omitted <- quick_fit(Surv(time, status) ~ age, data = gappy, na.action = na.omit)
  expect_equal(c(nobs(omitted), nrow(model.frame(omitted)), nrow(quietly(predict(omitted)))), rep(298, 3))
  expect_equal(as.vector(na.action(omitted)), c(2, 4))
  excluded <- quick_fit(Surv(time, status) ~ age, data = gappy, na.action = "na.exclude")
  expect_equal(which(is.na(quietly(predict(excluded))$hazard_difference)), c(2, 4))
  own <- quick_fit(Surv(time, status) ~ age, data = gappy, na.action = function(frame) na.omit(frame))
  expect_identical(own$model, whole$model)
  expect_error(quick_fit(Surv(time, status) ~ age, data = gappy, na.action = na.fail), "missing values")
  expect_error(quick_fit(Surv(time, status) ~ age, data = gappy, na.action = na.omit, missing = "keep"), "one of them")

  expect_message(effects <- predict(fit, gappy[1:3, ], c(100, 200)), "1 of the 3 rows")
  expect_equal(effects$time, rep(c(100, 200), 3))
  expect_true(all(is.na(effects[3:4, -(1:2)])))
  expect_equal(without_row_names(effects[-(3:4), -1]), effects_of(fit, gappy[c(1, 3), ], c(100, 200)))
  expect_named(quietly(predict(fit, data.frame(age = NA), 100)), names(effects))
  expect_equal(nrow(predict(fit, cohort[0, ])), 0)
})

test_that("no argument is ignored", {
  methods <- list(predict, summary, nobs, coef, confint, formula, terms, model.frame)
  for (method in methods) expect_error(method(fit, se.fit = TRUE), "no argument 'se.fit'")
  expect_error(predict(fit, cohort, 1, 0.9), "unnamed")
  expect_warning(capture_output(print(fit, digits = 3)), "no argument 'digits'")
  expect_error(predict(fit, cohort, level = 95), "between 0 and 1")
  expect_error(mrlfast(Surv(time, status) ~ age, "arm", cohort, NULL, 5), "Name each")
  expect_error(quick_fit(Surv(time, status) ~ age, data = cohort, horizon = NA), "must not be NA")
  expect_error(quick_fit(Surv(time, status) ~ ., data = cohort, covariates = "age"), "in the formula")
  expect_error(quick_fit(Surv(time, status) ~ age, data = cohort, ties = "efron"), "ties")
})

test_that("any level is given", {
  width <- function(frame) frame$cumulative_hazard_difference_upper - frame$cumulative_hazard_difference_lower
  half <- effects_of(plain, cohort[1:3, ], level = 0.5)
  shares <- width(half) / width(effects_of(plain, cohort[1:3, ]))
  expect_equal(shares, rep(qnorm(0.75) / qnorm(0.975), 3), tolerance = 1e-3)
  expect_equal(effects_of(quick_fit(Surv(time, status) ~ age, data = cohort, level = 0.5), cohort[1:3, ]), half)
  expect_equal(effects_of(with_level(plain, 0.5), cohort[1:3, ]), half)
  expect_output(print(summary(fit, level = 0.8)), "80%")
  narrow <- confint(fit, "risk_difference", level = 0.5)
  expect_equal(dimnames(narrow), list("risk_difference", c("25 %", "75 %")))
  expect_equal(diff(c(narrow)) / diff(unname(confint(fit)[3, ])), qnorm(0.75) / qnorm(0.975), tolerance = 0.01)
  expect_error(confint(plain, level = 0.5), "Fit again with level = 0.5")
})

test_that("messages use R's names", {
  gappy <- transform(cohort, age = replace(age, 2, NA))
  expect_error(quick_fit(Surv(time, status) ~ age, data = gappy), "missing = \"drop\"", fixed = TRUE)
  expect_false(any(grepl("--[a-z]", c(findings(fit)$remarks$message, capture_messages(predict(plain))))))
})

test_that("the usual accessors work", {
  expect_equal(deparse1(formula(read_mrlfast(write_mrlfast(plain, tempfile())))), "Surv(time, status) ~ age")
  expect_equal(predict(fit), predict(fit, cohort))
  larger <- quietly(update(plain, . ~ . + log(marker), subset = 1:200))
  expect_equal(list(nobs(larger), larger$summary$covariates$name), list(200, c("age", "log(marker)")))
  effects <- population_effects(fit)
  expect_equal(coef(fit)[["risk_ratio"]], effects$risk_ratio[effects$time == 400])
  expect_equal(rownames(confint(plain)), names(coef(plain)))
})

test_that("broom's verbs work", {
  skip_if_not_installed("generics")
  tidied <- generics::tidy(fit, conf.level = 0.9)
  expect_equal(unique(tidied$time), c(200, 400))
  expect_equal(tidied$conf.low[tidied$time == 400], unname(confint(fit, level = 0.9)[, 1]))
  expect_named(generics::tidy(plain, conf.int = FALSE), c("term", "time", "estimate"))
  expect_equal(rbind(generics::glance(fit), generics::glance(plain))$events, rep(sum(cohort$status), 2))
  augmented <- generics::augment(fit, times = c(100, 200))
  expect_equal(augmented$marker, rep(cohort$marker, each = 2))
  expect_equal(augmented$.risk_difference, predict(fit, times = c(100, 200))$risk_difference)
})

test_that("every finding is a frame, with the same columns for any model", {
  found <- findings(fit)
  expect_equal(found$population$e_value, fit$summary$population$e_value)
  expect_equal(found$targeting$area_upper, fit$summary$targeting$area$upper)
  expect_equal(found$covariates$median, median(cohort$age), tolerance = 0.01)
  expect_equal(found$typical_effects$risk_control[1], fit$summary$typical_effects$effects[[1]]$risk_control$value[1])
  expect_equal(sum(found$propensities$treated_subjects), sum(cohort$arm))
  for (other in list(plain, quick_fit(Surv(time, status) ~ 1, data = cohort))) {
    expect_identical(lapply(findings(other), head, 0), lapply(found, head, 0))
  }
})

test_that("plots take the usual arguments, and have legends", {
  words_in <- function(drawing) {
    path <- tempfile()
    grDevices::pdf(path, compress = FALSE, useKerning = FALSE)
    tryCatch(expect_silent(drawing), finally = grDevices::dev.off())
    paste(iconv(readLines(path, warn = FALSE), "latin1", "UTF-8"), collapse = "\n")
  }
  expect_match(words_in(plot(fit)), "Risk of the event.*Control .*Treated .*95% intervals")
  expect_match(words_in(plot(plain)), "Average cumulative hazard difference.*simultaneous band")
  styled <- words_in(plot(fit, col = c("red", "green"), lty = 2, main = "Mine", xlim = c(0, 300), level = 0.8))
  expect_match(styled, "Mine.*1.000 0.000 0.000 SCN.*80% intervals")
  expect_false(grepl("Treated", words_in(plot(fit, legend = FALSE))))
  expect_match(words_in(plot(fit, data.frame(age = c(50, 80)), kind = "hazard_ratio", log = "y")), "age = 50.*age = 80")
  titles <- c(subgroups = "baseline risk", fifths = "most benefit", targeting = "Share", risk_ratio = "Risk ratio")
  for (kind in names(titles)) expect_match(words_in(plot(fit, kind = kind)), titles[[kind]])
  words_in(risks <- plot(fit, kind = "risks"))
  expect_equal(risks$value[risks$row == 2], population_effects(fit)$risk_treated)
  expect_error(plot(plain, kind = "risks"), "no population")
})
