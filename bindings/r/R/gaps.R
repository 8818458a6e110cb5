# Missing values, and the codes that stand for them.

# A name says which column a code is for, as in list(age = 999, stage = c(-9, 9)).
missing_codes <- function(na) {
  if (is.null(names(na))) return(na)
  of_column <- function(column, codes) {
    codes <- if (is.numeric(codes)) sprintf("%.15g", codes) else as.character(codes)
    paste0(column, if (nzchar(column)) "=", if (length(codes)) codes else "")
  }
  I(unlist(Map(of_column, names(na), na), use.names = FALSE))
}

is_coded <- function(values, name, na) {
  na <- if (identical(na, "none")) character() else as.character(unlist(na))
  prefix <- paste0(name, "=")
  codes <- c(na[!grepl("=", na, fixed = TRUE)], substring(na[startsWith(na, prefix)], nchar(prefix) + 1))
  if (!length(codes)) return(FALSE)
  if (!is.numeric(values)) return(as.character(values) %in% codes)
  unclass(values) %in% stats::na.omit(suppressWarnings(as.double(codes)))
}

# The engine sees only log(age), so a code for age must go before the logarithm is taken.
without_codes <- function(values, name, na) {
  if (is.null(na) || !is.atomic(values)) return(values)
  is_code <- is_coded(values, name, na)
  if (any(is_code)) values[is_code] <- NA
  values
}

# Which rows lack a value in any of the columns.
lacks_value <- function(columns, count, na) {
  lacks <- logical(count)
  for (name in names(columns)) {
    values <- columns[[name]]
    lacks <- lacks | as.vector(is.na(values)) | is_coded(values, name, na)
    if (is.character(values) || is.factor(values)) lacks <- lacks | values %in% ""
  }
  lacks
}

as_na_action <- function(action, where) {
  if (is.null(action)) return(stats::na.pass)
  if (is_string(action)) action <- get0(action, where, mode = "function")
  if (!is.function(action)) refuse("na.action must be a function, such as na.omit, na.exclude or na.fail.")
  action
}

# The engine drops rows itself for na.omit and na.exclude, so that its summary and its report count them. The result
# says what to set its option missing to, and which function, if any, R must apply first.
gap_plan <- function(action, missing, where) {
  action <- as_na_action(action, where)
  if (identical(action, stats::na.pass)) return(list(missing = missing, class = "omit"))
  excludes <- identical(action, stats::na.exclude)
  drops <- excludes || identical(action, stats::na.omit)
  if (!is.null(missing) && !identical(missing, if (drops) "drop" else "error")) {
    refuse("na.action and missing both say what to do with missing values. Give one of them.")
  }
  list(missing = if (drops) "drop", class = if (excludes) "exclude" else "omit", action = if (!drops) action)
}
