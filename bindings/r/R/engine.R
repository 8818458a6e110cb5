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

with_model <- function(object, action, level = NULL) {
  require_model(object)
  if (!is.null(level)) require_level(level)
  with_handle(.Call(c_open_model, object$model), function(model) {
    if (is.null(level)) action(model) else with_handle(.Call(c_with_level, model, as.double(level)), action)
  })
}

# The engine reads the columns in place, and they live until this returns. Dates and durations go as such in the typed
# columns, and as their bare numbers in the others.
with_table <- function(columns, action, typed = names(columns)) {
  columns <- Map(as_column, columns, names(columns), names(columns) %in% typed)
  with_handle(.Call(c_create_table), function(table) {
    for (k in seq_along(columns)) .Call(c_add_column, table, names(columns)[k], columns[[k]])
    action(table)
  })
}

# An error names a row by its place among those that the engine was given, which the note explains.
with_row_note <- function(note, action) {
  withCallingHandlers(action, error = function(error) {
    if (!is.null(note) && grepl("row [0-9]", conditionMessage(error))) refuse(conditionMessage(error), " ", note)
  })
}

as_column <- function(values, name, typed) {
  if (typed && inherits(values, c("Date", "POSIXt", "difftime"))) return(as_time_text(values))
  if (!is_plain_vector(values)) {
    refuse("Column '", name, "' must be one vector of numbers, text or logicals. Convert it.")
  }
  if (is.object(values) && !is.factor(values)) values <- replace(as.vector(unclass(values)), is.na(values), NA)
  if (is.character(values)) factor(values) else values
}

is_plain_vector <- function(values) {
  is_readable <- typeof(values) %in% c("double", "integer", "logical", "character")
  is_readable && NCOL(values) == 1 && !inherits(values, "integer64")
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

# A labelled column from Stata, SPSS or SAS is a category if each of its values has a label.
is_labelled_category <- function(values) {
  inherits(values, "haven_labelled") && all(unclass(values)[!is.na(values)] %in% attr(values, "labels"))
}

utf8 <- function(bytes) `Encoding<-`(rawToChar(bytes), "UTF-8")

# A model is plain R data, so it survives saveRDS.
new_model <- function(handle) {
  parts <- .Call(c_contents, handle)
  summary <- jsonlite::fromJSON(utf8(parts[[2]]))
  structure(list(model = parts[[1]], summary = summary, text = utf8(parts[[3]]), expressions = list()),
            class = "mrlfast")
}

# What a model knows only in the session that fitted it: its data, its call and its formula's environment. These hold
# subjects' rows, so they hang by a weak reference, which saveRDS does not follow.
new_session <- function(...) {
  session <- new.env(parent = emptyenv())
  session$reference <- .Call(c_hold, session, list(...))
  session
}

session_of <- function(object) if (!is.null(object[["session"]])) .Call(c_held, object[["session"]]$reference)
