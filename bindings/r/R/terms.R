# Freezes a term, so that its value in a row depends on that row alone. This is R's predvars, taken to every depth:
# makepredictcall freezes scale(age), but not I(scale(age)^2).

# A longer constant is a table of its own, which may be of subjects, and stays out of model files.
longest_constant <- 200

# The functions that a model file may call. None of them reads, writes or runs anything.
portable_functions <- c(
  "(", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", "<=", ">", ">=", "&", "|", "!", "%in%", ":", "[", "[[",
  "$", "abs", "sign", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10", "sin", "cos", "tan", "atan", "tanh",
  "asin", "asinh", "floor", "ceiling", "round", "signif", "trunc", "pmin", "pmax", "ifelse", "xor", "is.na",
  "is.finite", "I", "c", "list", "cbind", "rowSums", "rowMeans", "structure", "drop", "unclass", "unname", "as.numeric",
  "as.double", "as.integer", "as.logical", "as.character", "as.vector", "as.factor", "as.ordered", "factor", "ordered",
  "relevel", "droplevels", "interaction", "cut", "findInterval", "match", "paste", "paste0", "substr", "substring",
  "nchar", "toupper", "tolower", "trimws", "startsWith", "endsWith", "grepl", "sub", "gsub", "format", "as.Date",
  "difftime", "as.difftime", "plogis", "qlogis", "pnorm", "qnorm", "scale", "poly", "ns", "bs", "fitted_levels",
  "fitted_units", "calendar_time", "column_of", "numeric", "integer", "character", "logical"
)

# These give one value, or a few, for all the rows.
aggregates <- c(
  "mean", "weighted.mean", "median", "quantile", "min", "max", "range", "sum", "sd", "var", "IQR", "mad", "length"
)

# These read a factor's labels, and not the order of its levels.
label_readers <- c(
  "factor", "as.factor", "as.character", "droplevels", "interaction", "==", "!=", "%in%", "match", "is.na", "paste",
  "paste0", "substr", "substring", "toupper", "tolower", "trimws", "grepl", "sub", "gsub"
)

portable_function <- function(name) {
  if (!name %in% portable_functions) return(NULL)
  or_else(get0(name, topenv(), inherits = FALSE), or_else(get0(name, baseenv()), exported_function(name)))
}

exported_function <- function(name) getExportedValue(if (name %in% c("ns", "bs")) "splines" else "stats", name)

# Where frozen terms are evaluated. It holds a model's own functions and tables, and never looks in the workspace.
new_scope <- function(own = list()) {
  portable <- list2env(sapply(portable_functions, portable_function, simplify = FALSE), parent = baseenv())
  list2env(as.list(own), parent = portable)
}

globals_of <- function(expression) {
  wrapper <- as.function(list(expression), envir = baseenv())
  suppressWarnings(codetools::findGlobals(wrapper, merge = FALSE))
}

variables_of <- function(expression) {
  if (is.name(expression)) as.character(expression) else if (is.call(expression)) globals_of(expression)$variables
}

# A copy of a user's function that carries what it uses, and no more. It no longer changes with the workspace, and
# saving it does not save the data that lay beside it.
detached <- function(value, outer = list()) {
  is_own <- typeof(value) == "closure" && !isNamespace(environment(value))
  if (!is_own || any(vapply(outer, identical, NA, value))) return(value)
  home <- new.env(parent = globalenv())
  copy <- `environment<-`(value, home)
  for (name in suppressWarnings(codetools::findGlobals(value))) {
    used <- tryCatch(get0(name, environment(value)), error = function(error) NULL)
    if (is.null(used) || identical(used, get0(name, baseenv()))) next
    home[[name]] <- if (identical(used, value)) copy else detached(used, c(outer, value))
  }
  copy
}

keep_functions <- function(names, source, scope) {
  for (name in names) {
    found <- get0(name, source$env, mode = "function")
    if (!is.null(found) && !identical(found, get0(name, scope))) scope[[name]] <- detached(found)
  }
}

# Returns the variables that have a value for each row. The term's constants and functions go into the scope.
gather <- function(term, source, scope) {
  if (is.name(term)) return(stats::setNames(list(variable_in(source, label(term))), label(term)))
  globals <- globals_of(term)
  keep_functions(globals$functions, source, scope)
  rows <- list()
  for (name in globals$variables) {
    value <- look_up(source, name)
    if (NROW(value) == source$count) {
      rows[[name]] <- without_codes(value, name, source$na)
    } else if (!is.null(value)) {
      scope[[name]] <- detached(value)
    }
  }
  rows
}

look_up <- function(source, name) if (name %in% names(source$data)) source$data[[name]] else get0(name, source$env)

variable_in <- function(source, name) {
  value <- look_up(source, name)
  if (is.null(value) || is.function(value)) {
    refuse("There is no column ", quoted(name), " in data, and no such variable where the formula was written.")
  }
  value
}

take_rows <- function(values, rows) if (length(dim(values)) == 2) values[rows, , drop = FALSE] else values[rows]

# Some functions fail on a missing value, as poly does, or on nothing else, as ns does. Those rows are NA.
evaluate <- function(expression, rows, scope) {
  tryCatch(eval(expression, rows, scope), error = function(error) {
    is_whole <- if (length(rows)) do.call(stats::complete.cases, unname(rows)) else TRUE
    if (all(is_whole)) stop(error)
    if (!any(is_whole)) return(rep(NA, length(is_whole)))
    value <- evaluate_rows(expression, lapply(rows, take_rows, which(is_whole)), scope)
    expand_rows(value, ifelse(is_whole, cumsum(is_whole), NA))
  })
}

# It keeps the attributes that makepredictcall reads.
expand_rows <- function(value, rows) {
  expanded <- take_rows(value, rows)
  kept <- setdiff(names(attributes(value)), c("dim", "dimnames", "names"))
  attributes(expanded)[kept] <- attributes(value)[kept]
  expanded
}

# A lone row goes in twice, since poly would take a second variable of length 1 for its degree.
evaluate_rows <- function(expression, rows, scope) {
  if (!length(rows) || NROW(rows[[1]]) != 1) return(evaluate(expression, rows, scope))
  take_rows(evaluate(expression, lapply(rows, take_rows, c(1, 1)), scope), 1)
}

# Gives a term's value in the fit's data, and the frozen expression. That is NULL for a term with no variable of the
# rows, such as seq_len(n), whose value cannot be had again.
frozen_term <- function(term, source, scope) {
  rows <- gather(term, source, scope)
  if (is.name(term)) return(list(value = rows[[1]], expression = term))
  value <- tryCatch(evaluate(term, rows, scope), error = function(error) {
    refuse("The term ", label(term), " cannot be computed: ", conditionMessage(error), ".")
  })
  list(value = value, expression = if (length(rows)) freeze(term, rows, scope, value = value), rows = rows)
}

is_constant <- function(value) !is.null(value) && is.atomic(value) && length(value) <= longest_constant

freeze <- function(node, rows, scope, parent = NULL, value = NULL) {
  if (!is.language(node)) return(node)
  value <- or_else(value, tryCatch(suppressWarnings(evaluate(node, rows, scope)), error = function(error) NULL))
  is_fixed <- called(node) %in% aggregates || !any(variables_of(node) %in% names(rows))
  if (is_fixed && is_constant(value)) return(value)
  if (is_fixed || is.null(value)) return(node)
  if (is.call(node)) node <- freeze_call(node, rows, scope, parent, value)
  with_fitted_coding(node, value, parent)
}

freeze_call <- function(node, rows, scope, parent, value) {
  name <- called(node)
  if (name %in% c("$", "@", "with", "function", "{")) return(node) # Their arguments are not ordinary ones.
  is_qualified <- is.call(node[[1]]) && is.null(scope[[name]])
  if (is_qualified && identical(eval(node[[1]], scope), portable_function(name))) node[[1]] <- as.name(name)
  for (k in seq_along(node)[-1]) {
    is_empty <- identical(as.character(node[k]), "")
    if (!is_empty) node[k] <- list(freeze(node[[k]], rows, scope, parent = name))
  }
  with_fitted_arguments(node, value, function(argument) suppressWarnings(evaluate(argument, rows, scope)))
}

# Writes into a call the arguments that it would otherwise take from the rows at hand.
with_fitted_arguments <- function(node, value, compute) {
  name <- if (is.name(node[[1]])) called(node) else ""
  if (name %in% c("scale", "ns", "bs", "factor")) node <- match.call(portable_function(name), node)
  if (name == "factor" && !is.null(node[["labels"]]) && is.null(node[["levels"]])) {
    node[["levels"]] <- levels(factor(compute(node[["x"]])))
  }
  if (name == "cut") node <- with_breaks(match.call(cut.default, node), compute)
  tryCatch(stats::makepredictcall(value, node), error = function(error) node)
}

# cut(x, 3) divides the range equally, and widens it by a thousandth at each end.
with_breaks <- function(node, compute) {
  if (!is.numeric(node[["breaks"]]) || length(node[["breaks"]]) != 1) return(node)
  ends <- range(as.double(compute(node[["x"]])), na.rm = TRUE)
  breaks <- seq(ends[1], ends[2], length.out = node[["breaks"]] + 1)
  node[["breaks"]] <- replace(breaks, c(1, length(breaks)), ends + c(-1, 1) * diff(ends) / 1000)
  node
}

# The numbers behind a factor depend on its levels, and those behind a duration on its units.
with_fitted_coding <- function(node, value, parent) {
  if (inherits(value, "difftime")) return(call("fitted_units", node, units(value)))
  shows_codes <- is.factor(value) && !is.null(parent) && !parent %in% label_readers
  if (!shows_codes || nlevels(value) > longest_constant) return(node)
  call("fitted_levels", node, levels(value), is.ordered(value))
}

fitted_units <- function(values, units) if (inherits(values, "difftime")) `units<-`(values, units) else values

fitted_levels <- function(values, levels, ordered) {
  unseen <- setdiff(as.character(values), c(levels, NA))
  if (length(unseen)) refuse("the fit saw no level ", quoted(unseen[1]))
  factor(as.character(values), levels, ordered = ordered)
}

# The rows in which a dependence on others is likeliest to show: the ends, each variable's extremes and first gap, and
# the first to have each of the term's values.
telling_rows <- function(term) {
  most_values <- 20
  of_variable <- function(values) {
    if (!is.atomic(values) || NCOL(values) > 1) return(NULL)
    c(match(TRUE, is.na(values)), if (is.numeric(values)) c(which.min(values), which.max(values)))
  }
  first <- which(!duplicated(if (is.matrix(term$value)) term$value[, 1] else term$value))
  rows <- c(NROW(term$value), first[seq_len(min(most_values, length(first)))], unlist(lapply(term$rows, of_variable)))
  unique(rows[!is.na(rows)])
}

are_alike <- function(first, second) {
  plain <- function(values) if (is.factor(values)) as.character(values) else as.vector(unclass(values))
  first <- plain(first)
  second <- plain(second)
  if (all(is.na(first)) && all(is.na(second))) return(TRUE)
  isTRUE(all.equal(first, second, tolerance = 1e-9))
}

# No list of functions can be complete, so the frozen term is tried: on rows alone, and on some in another order.
require_own_row <- function(term, name, scope) {
  if (is.name(term$expression)) return(invisible())
  agrees <- function(rows) {
    again <- function() suppressWarnings(evaluate_rows(term$expression, lapply(term$rows, take_rows, rows), scope))
    tryCatch(are_alike(take_rows(term$value, rows), again()), error = function(error) FALSE)
  }
  sample_size <- 200
  count <- NROW(term$value)
  spread <- unique(round(seq(count, 1, length.out = min(sample_size, ceiling(count / 2)))))
  if (is.null(term$expression) || !all(vapply(c(list(spread), telling_rows(term)), agrees, NA))) {
    refuse("The term ", name, " depends on other rows than its own, so it would mean something else in predict. ",
           "Compute it as a column of data, or write its constants out, as in cut(age, c(0, 50, 70, Inf)).")
  }
}

# A term such as ns(age, 3) has several columns, which are named as model.matrix names them.
columns_of <- function(term, name) {
  if (!is.matrix(term$value) || ncol(term$value) == 1) {
    value <- if (is.matrix(term$value)) as.vector(term$value) else term$value
    return(stats::setNames(list(list(value = value, expression = term$expression)), name))
  }
  places <- seq_len(ncol(term$value))
  suffixes <- colnames(term$value)
  if (is.null(suffixes) || anyDuplicated(suffixes)) suffixes <- places
  column <- function(k) list(value = as.vector(term$value[, k]), expression = call("column_of", term$expression, k))
  stats::setNames(lapply(places, column), paste0(name, suffixes))
}

column_of <- function(values, place) if (is.matrix(values)) as.vector(values[, place]) else values

# The part of a scope that the expressions still use.
scope_used <- function(scope, expressions) {
  mget(intersect(ls(scope, all.names = TRUE), unlist(lapply(expressions, all.names))), scope)
}

is_portable <- function(expression, own = character()) {
  if (is.name(expression)) return(!as.character(expression) %in% own)
  if (!is.call(expression)) return(is_plain_data(expression))
  head <- expression[[1]]
  is_listed <- is.name(head) && as.character(head) %in% setdiff(portable_functions, own)
  is_listed && all(vapply(as.list(expression)[-1], is_portable, NA, own))
}

is_plain_data <- function(value) {
  is.null(value) || is.atomic(value) || (is.list(value) && all(vapply(value, is_plain_data, NA)))
}
