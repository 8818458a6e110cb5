mrlfast <- function(formula, treatment, data, weights = NULL, ..., subset = NULL,
                    na.action = NULL, # nolint: object_name_linter.
                    id = NULL, cluster = NULL, origin = NULL) {
  if (missing(treatment)) refuse("Name the treatment's column, as in treatment = \"arm\".")
  formula <- stats::as.formula(formula, env = parent.frame())
  options <- checked_options(list(...))
  data <- if (!missing(data) && !is.null(data)) as_source_data(data)
  source <- list(data = data, env = or_else(environment(formula), parent.frame()), na = options[["na"]])
  gaps <- gap_plan(na.action, options[["missing"]], parent.frame())
  options[["missing"]] <- gaps$missing

  name <- tryCatch(suppressWarnings(treatment), error = function(error) NULL)
  arguments <- list(
    treatment = treatment_expression(substitute(treatment), name, source), weights = substitute(weights),
    id = substitute(id), cluster = substitute(cluster), origin = substitute(origin), entry = options[["entry"]]
  )
  design <- read_design(formula, source, arguments, options)
  frame <- chosen_rows(design_frame(design), subset_rows(substitute(subset), design$source), gaps$action)

  fit <- fit_frame(frame, design)
  fit <- with_design(fit, design, frame, formula)
  if (identical(gaps$missing, "drop")) fit$na.action <- omitted_rows(fit, frame, gaps$class)
  fit$call <- without_data(match.call())
  fit$session <- new_session(call = match.call(), env = source$env, data = data, frame = frame)

  if (is.factor(frame$columns[[fit$summary$treatment]]) && !fit$summary$is_dose) state_reference(fit$summary)
  for (notice in fit$summary$notices) message(notice)
  for (doubt in fit$summary$warnings) warn(doubt)
  fit
}

as_source_data <- function(data) {
  if (is.environment(data)) as.list(data) else if (is.list(data)) data else as_table(data, "data")
}

subset_rows <- function(expression, source) {
  chosen <- value_in(source, expression)
  if (is.null(chosen)) return(NULL)
  if (is.logical(chosen) && length(chosen) == source$count) {
    if (anyNA(chosen)) message("subset is NA in ", sum(is.na(chosen)), " of the rows, which are left out.")
    return(which(chosen))
  }
  rows <- if (is.character(chosen)) match(chosen, row.names(source$data)) else NA
  if (is.numeric(chosen)) rows <- seq_len(source$count)[chosen]
  if (anyNA(rows)) refuse("subset must be TRUE or FALSE for each row, or the numbers or names of rows of data.")
  rows
}

# A frame holds the columns for the engine, and the numbers of its rows in the data.
chosen_rows <- function(frame, rows, action) {
  if (!is.null(rows)) {
    if (!length(rows)) refuse("subset leaves no rows.")
    frame <- list(columns = lapply(frame$columns, take_rows, rows), rows = rows, is_part = TRUE)
  }
  if (is.null(action)) return(frame)
  kept <- action(list2DF(frame$columns))
  if (!is.data.frame(kept) || !identical(names(kept), names(frame$columns))) {
    refuse("na.action must return the data frame that it is given, with all its columns.")
  }
  is_part <- frame$is_part || nrow(kept) != length(frame$rows)
  list(columns = as.list(kept), rows = frame$rows[as.integer(attr(kept, "row.names"))], is_part = is_part)
}

fit_frame <- function(frame, design) {
  labels <- design$labels
  options <- c(labels, design$options[setdiff(names(design$options), names(labels))])
  options <- with_event_codes(options, design$columns[[labels$event]]$value, labels$event, design$has_states)
  options <- with_arms(options, frame$columns[[labels$treatment]], labels$treatment)
  json <- jsonlite::toJSON(options, auto_unbox = TRUE, digits = I(17), null = "null")
  typed <- setdiff(names(frame$columns), c(labels$treatment, labels[["weights"]]))
  note <- if (frame$is_part) "Rows are counted within the subset."
  with_row_note(note, with_table(frame$columns, typed = typed, function(table) {
    with_handle(.Call(c_fit, table, json), new_model)
  }))
}

# Adds all that the model needs to read new data as it read these. The engine may have left some covariates out.
with_design <- function(fit, design, frame, formula) {
  kept <- as.character(fit$summary$covariates[["name"]])
  used <- intersect(names(design$columns), c(unlist(design$labels), kept))
  expression_of <- function(name) or_else(design$columns[[name]]$expression, as.name(name))
  fit$expressions <- sapply(used, expression_of, simplify = FALSE)
  fit$scope <- scope_used(design$scope, fit$expressions)

  if (design$has_dot) {
    terms <- design$terms[vapply(design$term_columns, function(columns) any(columns %in% kept), NA)]
    for (name in setdiff(intersect(names(design$terms), added_terms(formula)), names(terms))) {
      warn("The term ", name, " is left out, since beside a dot it is checked like the rest. To use it, drop the dot.")
    }
    formula[[3]] <- sum_of(c(unname(terms), lapply(c(design$cluster_term), function(term) call("cluster", term))))
  }
  fit$reading <- list(
    formula = deparse1(formula), na = as.character(unlist(design$source$na)), axis = design$axis,
    part_size = if (frame$is_part) length(frame$rows)
  )
  fit
}

omitted_rows <- function(fit, frame, class) {
  omitted <- which(lacks_value(frame$columns[names(fit$expressions)], length(frame$rows), fit$reading$na))
  if (length(omitted)) structure(omitted, names = frame$rows[omitted], class = class)
}

# do.call puts values into a call where their names would stand, and a formula brings its environment.
without_data <- function(call) {
  longest_option <- 20
  for (name in names(call)[-1]) {
    value <- call[[name]]
    is_short <- is.null(value) || (is.atomic(value) && length(value) < longest_option)
    if (is.call(value)) attributes(call[[name]]) <- NULL
    if (!is.language(value) && !is_short) call[[name]] <- as.name(name)
  }
  if (is.function(call[[1]])) call[[1]] <- quote(mrlfast)
  call
}
