# A model's main estimates, in the shapes that stats and broom give them.

# They are the population's at the times of its table, or without one the average effect with its band.
main_estimates <- function(object, level) {
  population <- object$summary[["population"]]
  if (is.null(population)) {
    require_band_level(object, level)
    return(long_frame(average_effects(object$summary), effect_quantities[-1]))
  }
  if (population$lacks_overlap) {
    warn("Part of the population could hardly have had one of the treatments, so these estimates rest on the model.")
  }
  effects <- population_effects(object, level)
  long_frame(effects[effects$time %in% population$times, ], population_quantities)
}

long_frame <- function(effects, quantities) {
  rows_of <- function(quantity) {
    estimates <- stats::setNames(effects[with_bounds(quantity)], c("estimate", "conf.low", "conf.high"))
    data.frame(term = rep(quantity, nrow(effects)), time = effects$time, estimates)
  }
  rows <- do.call(rbind, lapply(quantities, rows_of))
  data.frame(rows[!is.na(rows$estimate), ], row.names = NULL)
}

# Those at the headline's time, by name. Without a headline, each name has its time.
named_estimates <- function(object, level) {
  rows <- main_estimates(object, level)
  headline <- object$summary[["population"]][["time"]]
  if (!is.null(headline)) rows <- rows[rows$time == headline, ]
  names <- if (is.null(headline)) sprintf("%s at %.15g", rows$term, rows$time) else rows$term
  matrix(unlist(rows[c("estimate", "conf.low", "conf.high")]), ncol = 3, dimnames = list(names, NULL))
}

coef.mrlfast <- function(object, ...) {
  reject_dots("coef")
  named_estimates(object, NULL)[, 1]
}

confint.mrlfast <- function(object, parm, level = NULL, ...) {
  reject_dots("confint")
  if (!is.null(level)) require_level(level)
  bounds <- named_estimates(object, level)[, 2:3, drop = FALSE]
  level <- or_else(level, if (is.null(object$summary[["population"]])) band_level_of(object) else level_of(object))
  colnames(bounds) <- paste(format(50 * (1 + c(-level, level)), trim = TRUE, digits = 6), "%")
  if (missing(parm)) return(bounds)
  names <- if (is.numeric(parm)) rownames(bounds)[parm] else parm
  if (!all(names %in% rownames(bounds))) refuse("parm must be among ", quoted(rownames(bounds)), ".")
  bounds[names, , drop = FALSE]
}

# nolint start: object_name_linter.
tidy.mrlfast <- function(x, conf.int = TRUE, conf.level = NULL, ...) {
  reject_dots("tidy")
  require_flag(conf.int, "conf.int")
  if (!is.null(conf.level)) require_level(conf.level, "conf.level")
  rows <- main_estimates(x, if (conf.int) conf.level)
  if (conf.int) rows else rows[c("term", "time", "estimate")]
}

glance.mrlfast <- function(x, ...) {
  reject_dots("glance")
  summary <- x$summary
  number <- function(value) as.double(or_else(value, NA))
  tests <- c(
    "no_effect", "no_change_over_time", "no_heterogeneity", "no_ratio_change_over_time", "no_ratio_heterogeneity"
  )
  data.frame(
    nobs = summary$subjects, events = summary$events, competing_events = summary$competing_events,
    clusters = number(summary[["clusters"]]), rows_left_out = summary$rows_left_out, method = summary$method,
    scale = or_else(summary[["scale"]][["used"]], "difference"),
    population = or_else(summary[["population"]][["kind"]], NA_character_),
    time = number(summary[["population"]][["time"]]), e_value = number(summary[["population"]][["e_value"]]),
    stats::setNames(lapply(summary$tests[tests], number), paste0("p_", tests)),
    p_targeting = number(summary[["targeting"]][["p_value"]])
  )
}

augment.mrlfast <- function(x, data = NULL, newdata = NULL, times = NULL, conf.level = NULL, ...) {
  reject_dots("augment")
  if (!is.null(data) && !is.null(newdata)) refuse("Give data or newdata, and not both.")
  if (!is.null(conf.level)) require_level(conf.level, "conf.level")
  patients <- or_else(newdata, data)
  effects <- predict(x, patients, times, level = conf.level)
  if (is.null(patients)) patients <- session_of(x)$data
  if (is.null(newdata) && is.null(data) && !is.data.frame(patients)) {
    frame <- session_of(x)$frame
    rows <- list2DF(frame$columns)[match(effects$row, frame$rows), , drop = FALSE]
  } else {
    rows <- as_table(patients, "newdata")[effects$row, , drop = FALSE]
  }
  rows[paste0(".", names(effects)[-1])] <- effects[-1]
  rows
}
# nolint end
