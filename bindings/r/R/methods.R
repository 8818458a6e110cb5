with_level <- function(object, level) {
  require_level(level)
  parts <- c("model", "summary", "text")
  object[parts] <- with_model(object, new_model, level)[parts]
  object
}

at_level <- function(object, level) {
  require_model(object)
  if (is.null(level)) object else with_level(object, level)
}

# An older model has neither level.
level_of <- function(object) or_else(object$summary[["level"]], 0.95)

band_level_of <- function(object) or_else(object$summary[["band_level"]], level_of(object))

require_band_level <- function(object, level) {
  if (!is.null(level) && level != band_level_of(object)) {
    refuse("The average effect has a simultaneous band, which keeps the fit's level of ", band_level_of(object),
           ". Fit again with level = ", level, ".")
  }
}

summary.mrlfast <- function(object, ..., level = NULL) {
  reject_dots("summary")
  object <- at_level(object, level)
  structure(c(object$summary, text = object$text), class = "summary.mrlfast")
}

# Printing a list passes its arguments on to each element, so an error would be too much.
print.summary.mrlfast <- function(x, ...) {
  reject_dots("print", warn)
  cat(x$text)
  invisible(x)
}

print.mrlfast <- function(x, ...) {
  reject_dots("print", warn)
  sections <- strsplit(x$text, "\n\n", fixed = TRUE)[[1]]
  cat(sections[1], grep("^(Answer|Cohort|Findings|Warnings)\n", sections[-1], value = TRUE), sep = "\n\n")
  cat("\n")
  invisible(x)
}

nobs.mrlfast <- function(object, ...) {
  reject_dots("nobs")
  object$summary$subjects
}

formula.mrlfast <- function(x, env = NULL, ...) {
  reject_dots("formula")
  env <- or_else(env, or_else(session_of(x)$env, globalenv()))
  text <- x[["reading"]][["formula"]]
  formula <- if (is.null(text)) formula_of_summary(x) else str2lang(text)
  structure(formula, class = "formula", .Environment = env)
}

formula_of_summary <- function(object) {
  summary <- object$summary
  covariates <- summary$covariates
  names <- setdiff(covariates[["name"]], covariates[["name"]][!is.na(covariates[["missing_of"]])])
  entry <- jsonlite::parse_json(utf8(body_of(object$model)))[["coding"]][["entry"]]
  outcome <- as.call(lapply(c("Surv", entry, summary$time, summary$event), as.name))
  call("~", outcome, sum_of(lapply(names, as.name)))
}

# The predvars of a term with several columns are the term's own, and those of the response are as written.
terms.mrlfast <- function(x, ...) {
  reject_dots("terms")
  terms <- stats::terms(stats::formula(x), specials = c("cluster", "strata"))
  frozen <- function(variable) {
    name <- label(variable)
    parts <- Filter(function(part) called(part) == "column_of", x$expressions[startsWith(names(x$expressions), name)])
    or_else(x$expressions[[name]], if (is.call(variable) && length(parts)) parts[[1]][[2]] else variable)
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  if (length(x$expressions)) variables <- lapply(variables, frozen)
  attr(terms, "predvars") <- as.call(c(quote(list), variables))
  own <- c(mget(c("fitted_levels", "fitted_units"), topenv()), list(ns = ns, bs = bs), x[["scope"]])
  `environment<-`(terms, list2env(own, parent = environment(terms)))
}

model.frame.mrlfast <- function(formula, ...) {
  reject_dots("model.frame")
  frame <- fitted_frame(formula, "Use the data themselves.")
  result <- list2DF(frame$columns)
  row.names(result) <- make.unique(as.character(frame$rows))
  structure(result[!frame$is_left_out, , drop = FALSE], na.action = formula[["na.action"]])
}

getCall.mrlfast <- function(x, ...) { # nolint: object_name_linter.
  reject_dots("getCall")
  or_else(session_of(x)$call, x[["call"]])
}

update.mrlfast <- function(object, ...) {
  if (is.null(object[["call"]])) refuse("A model from a file has no call to update. Call mrlfast.")
  NextMethod()
}
