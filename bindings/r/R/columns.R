# A fitted model's columns, computed from new data as the fit computed them.

expression_for <- function(name, object) or_else(object$expressions[[name]], as.name(name))

variables_for <- function(name, object) setdiff(variables_of(expression_for(name, object)), names(object[["scope"]]))

# A term may also come ready, as a column with its name.
can_compute <- function(name, object, data) name %in% names(data) || all(variables_for(name, object) %in% names(data))

# The names of the modifiers or of the other covariates. One that says who lacks another has no column.
covariate_columns <- function(object, modifiers) {
  covariates <- object$summary$covariates
  indicators <- covariates[["name"]][!is.na(covariates[["missing_of"]])]
  as.character(setdiff(covariates[["name"]][covariates[["is_modifier"]] == modifiers], indicators))
}

# The covariates whose gaps the fit learnt from.
columns_with_gaps <- function(object) {
  covariates <- object$summary$covariates
  has_level <- vapply(covariates[["levels"]], function(levels) "(missing)" %in% levels, NA)
  as.character(c(covariates[["missing_of"]], covariates[["name"]][has_level]))
}

scope_of <- function(object) {
  scope <- new_scope(object[["scope"]])
  # A model that an older version put through saveRDS has not brought its functions.
  if (is.null(object[["reading"]])) parent.env(parent.env(scope)) <- globalenv()
  scope
}

column_for <- function(name, object, data, scope) {
  expression <- expression_for(name, object)
  variables <- variables_for(name, object)
  if (!all(variables %in% names(data))) return(data[[name]])
  if (is.name(expression)) return(data[[variables]])
  if (is.null(object[["reading"]]) && any(calls_in(expression) %in% c(aggregates, "scale", "rank"))) {
    refuse("The term ", name, " depends on the fit's rows, which this older model did not keep. Fit it again.")
  }
  rows <- Map(without_codes, as.list(data)[variables], variables, list(object[["reading"]][["na"]]))
  if (!nrow(data)) return(double())
  values <- tryCatch(evaluate_rows(expression, rows, scope), error = function(error) {
    refuse("The term ", name, " cannot be computed from these data: ", conditionMessage(error), ".")
  })
  require_row_count(values, name, nrow(data))
  if (is.matrix(values)) as.vector(values) else values
}

columns_for <- function(object, wanted, data, argument) {
  for (name in Filter(function(name) !can_compute(name, object, data), wanted)) {
    absent <- setdiff(variables_for(name, object), names(data))[1]
    is_time <- argument == "newdata" && name %in% c(object$summary$time, object$summary[["origin"]])
    refuse(argument, " has no column ", quoted(absent), ". Add it", if (is_time) ", or pass times", ".")
  }
  sapply(wanted, column_for, object, data, scope_of(object), simplify = FALSE)
}

# The covariates that are no modifiers, as far as data has them. Only risks need them, so one that cannot be computed
# is missing in every row, and no error.
columns_for_risks <- function(object, data) {
  if (is.null(object$summary[["scale"]])) return(list())
  scope <- scope_of(object)
  compute <- function(name) {
    values <- tryCatch(suppressWarnings(column_for(name, object, data, scope)), error = function(error) NULL)
    if (is_date(values) || is_plain_vector(values)) values else rep(NA_real_, nrow(data))
  }
  present <- Filter(function(name) can_compute(name, object, data), covariate_columns(object, modifiers = FALSE))
  sapply(present, compute, simplify = FALSE)
}

# Runs an action on the engine's table of the columns. Dates and durations go as such where the model read them so.
# Elsewhere it took numbers, and must be given the same.
with_model_table <- function(object, columns, action) {
  summary <- object$summary
  covariates <- summary$covariates
  typed <- covariates[["name"]][!is.na(covariates[["kind"]])]
  if (!is.null(summary[["time_kind"]])) {
    typed <- c(typed, setdiff(names(columns), c(covariates[["name"]], summary$treatment)))
  } else {
    is_duration <- vapply(columns, inherits, NA, "difftime")
    times <- union(intersect(summary$time, names(columns)), setdiff(names(columns)[is_duration], covariates[["name"]]))
    columns[times] <- Map(on_axis, columns[times], list(axis_of(object)), times)
  }
  for (name in setdiff(covariates[["name"]], typed)) {
    if (inherits(columns[[name]], "difftime")) columns[[name]] <- bare_duration(columns[[name]], name)
  }
  with_table(columns, action, typed)
}

# The frame that the fit was given, without the rows that it left out for a gap or for another arm. Under na.exclude
# the former stay, and is_left_out marks them.
fitted_frame <- function(object, fix) {
  frame <- session_of(object)$frame
  if (is.null(frame)) refuse("A model that was saved holds no subject's row. ", fix)
  is_left_out <- seq_along(frame$rows) %in% object[["na.action"]]
  is_kept <- (!is_left_out | inherits(object[["na.action"]], "exclude")) & (is_left_out | is_in_arms(object, frame))
  columns <- lapply(frame$columns[names(object$expressions)], take_rows, is_kept)
  list(columns = columns, rows = frame$rows[is_kept], is_left_out = is_left_out[is_kept])
}

is_in_arms <- function(object, frame) {
  summary <- object$summary
  arms <- frame$columns[[summary$treatment]]
  if (summary$is_dose || is.logical(arms) || summary$rows_left_out == 0) return(TRUE)
  if (is.numeric(arms)) return(arms %in% as.double(summary$arms$label))
  tolower(trimws(arms)) %in% tolower(summary$arms$label)
}
