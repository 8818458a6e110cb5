\name{write_mrlfast}
\alias{write_mrlfast}
\alias{read_mrlfast}
\alias{report_mrlfast}
\title{Model Files and Reports}
\description{Writes and reads the model files that the command line, Python, C and C# share, and writes the HTML report.}
\usage{
write_mrlfast(object, path)
read_mrlfast(path)
report_mrlfast(object, path, data = NULL, level = NULL)
}
\arguments{
  \item{object}{A model from \code{\link{mrlfast}}.}
  \item{path}{The file's name.}
  \item{data}{The model's cohort, which adds baseline characteristics and survival curves.
    For a saved model that was fitted to a \code{subset}, give those rows.}
  \item{level}{The report's confidence level. By default the model's.}
}
\details{
  Frozen terms such as \code{scale(age)} and \code{ns(age, 3)} go into the file, and R computes them again. Other languages need a column
  with each term's name. A file can call only a fixed list of arithmetic, text and spline functions. For a term with any other,
  writing warns, and \code{newdata} then needs such a column in R too. \code{saveRDS} keeps every term.
}
\value{\code{read_mrlfast} gives the model, and the others the path, invisibly.}
