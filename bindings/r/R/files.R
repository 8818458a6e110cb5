# Model files and reports. Frozen terms go into the file under the key "r", which the engine passes over.

terms_opening <- "{\"r\":"

write_mrlfast <- function(object, path) {
  require_model(object)
  target <- checked_path(path)
  stored <- stored_terms(object)
  if (is.null(stored)) {
    with_model(object, function(model) .Call(c_save, model, target))
  } else {
    write_whole(with_stored_terms(object$model, stored), target)
  }
  invisible(path)
}

# NULL if the engine's own file says it all.
stored_terms <- function(object) {
  expressions <- portable_expressions(object)
  reading <- object[["reading"]]
  is_plain <- all(vapply(names(expressions), function(name) identical(expressions[[name]], as.name(name)), NA))
  needs_unit <- !is.null(reading[["axis"]][["unit"]]) && is.null(object$summary[["unit"]])
  if (is_plain && !needs_unit && !length(reading[["na"]]) && is.null(reading[["part_size"]])) return(NULL)
  list(expressions = lapply(expressions, exact_text), reading = reading)
}

# Numbers go in hexadecimal, which keeps every bit.
exact_text <- function(expression) {
  exact <- c("keepNA", "keepInteger", "niceNames", "showAttributes", "hexNumeric")
  deparse1(expression, backtick = TRUE, control = exact)
}

# A constant is written as the call that makes it, so the text must pass too.
survives_file <- function(expression, own) is_portable(expression, own) && is_portable(str2lang(exact_text(expression)))

portable_expressions <- function(object) {
  expressions <- object$expressions
  is_lost <- !vapply(expressions, survives_file, NA, names(object[["scope"]]))
  if (is.null(object[["reading"]])) is_lost <- !vapply(expressions, is.name, NA) # An older version froze nothing.
  lost <- names(expressions)[is_lost]
  missed <- intersect(lost, c(object$summary$covariates[["name"]], object$summary$time))
  if (length(missed)) {
    warn("A model file holds no code of your own or of other packages, so it cannot compute ", quoted(missed),
         ". After read_mrlfast, newdata needs a column of each such name. saveRDS keeps the whole model.")
  }
  replace(expressions, lost, lapply(lost, as.name))
}

line_end <- function(bytes) grepRaw("\n", bytes, fixed = TRUE)

body_of <- function(bytes) bytes[-seq_len(line_end(bytes))]

# The key comes first and ends its line, so that reading it back parses nothing else.
with_stored_terms <- function(bytes, stored) {
  json <- jsonlite::toJSON(stored, auto_unbox = TRUE, digits = I(17), null = "null")
  body <- c(charToRaw(enc2utf8(paste0(terms_opening, json, ",\n"))), body_of(bytes)[-1])
  first_line <- sub("[0-9a-f]{16}\n$", "", rawToChar(bytes[seq_len(line_end(bytes))]))
  c(charToRaw(paste0(first_line, .Call(c_checksum, body), "\n")), body)
}

# An existing file stays whole until the new one is complete.
write_whole <- function(bytes, path) {
  is_there <- file.exists(path)
  target <- if (is_there) normalizePath(path) else path
  partial <- tempfile(basename(target), dirname(target), ".partial")
  on.exit(unlink(partial))
  failure <- function(condition) refuse("Cannot write ", quoted(path), ": ", conditionMessage(condition), ".")
  outcome <- tryCatch(warning = identity, error = identity, {
    writeBin(bytes, partial)
    if (!isTRUE(file.size(partial) == length(bytes))) stop("the disk is full")
    if (is_there) Sys.chmod(partial, file.mode(target), use_umask = FALSE)
    file.rename(partial, target)
  })
  if (inherits(outcome, "condition")) failure(outcome)
}

read_mrlfast <- function(path) {
  path <- checked_path(path)
  model <- with_handle(.Call(c_open_model, path), new_model)
  body <- body_of(readBin(path, "raw", file.size(path)))
  if (!identical(body[seq_len(nchar(terms_opening))], charToRaw(terms_opening))) return(model)

  line <- utf8(body[seq_len(line_end(body))])
  stored <- jsonlite::parse_json(sub(",\n$", "}", line), simplifyVector = TRUE)[["r"]]
  model$expressions <- lapply(stored$expressions, str2lang)
  model$reading <- stored[["reading"]]
  for (name in names(Filter(Negate(is_portable), model$expressions))) {
    refuse("The term ", name, " in ", quoted(path), " calls a function that a model file may not. Fit it again.")
  }
  model
}

report_mrlfast <- function(object, path, data = NULL, level = NULL) {
  require_model(object)
  target <- checked_path(path)
  write <- function(table) with_model(object, function(model) .Call(c_report, model, table, target), level)
  if (is.null(data)) write(0) else with_model_table(object, cohort_columns(object, data), write)
  invisible(path)
}

cohort_columns <- function(object, data) {
  session <- session_of(object)
  if (identical(data, session$data)) return(session$frame$columns[names(object$expressions)])
  data <- as_table(data, "data")
  size <- object[["reading"]][["part_size"]]
  if (!is.null(size) && size != nrow(data)) {
    refuse("The model was fitted to a subset of ", size, " rows, and data has ", nrow(data), ". Give those rows.")
  }
  if (length(object$expressions)) columns_for(object, names(object$expressions), data, "data") else as.list(data)
}
