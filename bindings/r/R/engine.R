.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  .Call(c_locate_engine, normalizePath(file.path(libname, pkgname, "engine")))
}

# Called from C once the engine has stopped, to do what R does on an interrupt.
interrupted <- function() {
  signalCondition(structure(class = c("interrupt", "condition"), list()))
  invokeRestart("abort")
}

with_handle <- function(handle, action) {
  force(handle)
  on.exit(.Call(c_free_handle, handle))
  action(handle)
}

with_model <- function(object, action) with_handle(.Call(c_open_model, object$model), action)

# The engine reads the columns in place, and they live until this returns. Dates and durations go as such in the typed
# columns, and as their bare numbers in the others.
with_table <- function(columns, action, typed = names(columns)) {
  columns <- Map(as_column, columns, names(columns), names(columns) %in% typed)
  with_handle(.Call(c_create_table), function(table) {
    for (k in seq_along(columns)) .Call(c_add_column, table, names(columns)[k], columns[[k]])
    action(table)
  })
}

as_column <- function(values, name, typed) {
  if (typed && inherits(values, c("Date", "POSIXt", "difftime"))) return(as_time_text(values))
  if (!is.atomic(values) || NCOL(values) != 1 || inherits(values, "integer64")) {
    stop("Column '", name, "' must be one vector of numbers, text or logicals. Convert it.", call. = FALSE)
  }
  if (is.object(values) && !is.factor(values)) values <- replace(as.vector(unclass(values)), is.na(values), NA)
  if (is.character(values)) factor(values) else values
}

# A factor whose levels spell dates in ISO 8601, or durations with their unit.
as_time_text <- function(values) {
  numbers <- as.double(values)
  distinct <- unique(numbers[is.finite(numbers)])
  labels <- if (inherits(values, "difftime")) {
    sprintf("%.17g %s", distinct, units(values))
  } else if (inherits(values, "Date")) {
    format(.Date(distinct), "%Y-%m-%d")
  } else {
    format(.POSIXct(distinct, "UTC"), "%Y-%m-%dT%H:%M:%OS6Z")
  }
  structure(match(numbers, distinct), levels = labels, class = "factor")
}

# The columns that a model read as dates or durations. It took any other as numbers, and must be given the same.
typed_columns <- function(object, columns) {
  summary <- object$summary
  covariates <- summary$covariates
  is_duration <- vapply(columns, inherits, NA, "difftime")
  is_typed_time <- !is.null(summary[["time_kind"]]) | (is_duration & !is.null(summary[["unit"]]))
  times <- setdiff(names(columns)[is_typed_time], c(covariates[["name"]], summary$treatment))
  c(times, covariates[["name"]][!is.na(covariates[["kind"]])])
}

# A labelled column from Stata, SPSS or SAS is a category if each of its values has a label.
is_labelled_category <- function(values) {
  inherits(values, "haven_labelled") && all(unclass(values)[!is.na(values)] %in% attr(values, "labels"))
}

utf8 <- function(bytes) `Encoding<-`(rawToChar(bytes), "UTF-8")

# A model is plain R data, so it survives saveRDS.
new_model <- function(handle, expressions = list()) {
  parts <- .Call(c_contents, handle)
  summary <- jsonlite::fromJSON(utf8(parts[[2]]))
  structure(list(model = parts[[1]], summary = summary, text = utf8(parts[[3]]), expressions = expressions),
            class = "mrlfast")
}
