#!/usr/bin/env bash
# Installs what build.sh made for Linux on x64 outside the checkout, runs the examples of the README and the docs,
# each binding's tests and the callers of each release, and installs the Python and R packages from git too.
# $PYTHON must have NumPy, pandas, pytest, scikit-learn and matplotlib.
# shellcheck source=packaging/checking.sh
. "$(dirname "$0")/checking.sh"
python=${PYTHON:-python3}
mkdir csharp bin r-library r-from-git

example() { sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" "$repository/docs/${2:-languages}.md" | sed '/^```/d'; }

# A PATH with every program but dotnet.
ln -s /usr/bin/* bin/
rm -f bin/dotnet
without_dotnet() { env -u DOTNET_ROOT PATH="$work/bin" "$@"; }

echo "The dotnet tool"
dotnet tool install MrlFast.Cli --tool-path tool --source "$packages" >/dev/null
tool/mrlfast fit rotterdam.csv --time dtime --event death --treatment hormon --covariates age,size,nodes -o tool.mrl >/dev/null 2>&1
printf 'age,size,nodes\n60,20-50,3\n' >patient.csv
ratio_from() { tool/mrlfast predict "$1" patient.csv --times 1826 -o out.csv && tail -n 1 out.csv | cut -d , -f 11; }
ratio_from tool.mrl >ratios

echo "The archive, as the README has it"
unpack linux-x64 engine
example sh ../README >readme.sh
(cd engine && without_dotnet bash -e ../readme.sh >../readme.log 2>&1) || fail "$(cat readme.log)"
quietly without_dotnet engine/mrlfast fit rotterdam.csv --time dtime --event death --treatment hormon --covariates age,size,nodes -o archive.mrl
ratio_from archive.mrl >>ratios

echo "The tutorial"
mkdir -p tutorial/samples
cp rotterdam.csv tutorial/samples/
example sh tutorial >tutorial/commands.sh
(cd tutorial && PATH="$work/tool:$PATH" bash -e commands.sh >log 2>&1) || { cat tutorial/log; exit 1; }
for words in 'causes one event' 'prevents one event' 'those with nodes under 1' 'no clear evidence of a gain' References; do
  tr -s ' \n' ' ' <tutorial/log | grep "$words" >/dev/null || { echo "The tutorial's output no longer says '$words'." >&2; exit 1; }
done

echo "A new C# project"
nuget=$(dotnet nuget locals global-packages --list | sed 's/^[^:]*: //')
rm -rf "$nuget"/mrlfast*
dotnet new console -o csharp --no-restore >/dev/null
dotnet add csharp package MrlFast.IO --version '*' --no-restore >/dev/null
example csharp >csharp/Program.cs
cp tool.mrl other.mrl
dotnet run --project csharp -p:RestoreAdditionalProjectSources="$packages" -p:InvariantGlobalization=true >>ratios

echo "C"
compile() { cc -Wall -Wextra -Werror -pthread "$1" -I engine -L engine -lmrlfast -lm -Wl,-rpath,"$work/engine" -o "$2"; }
example c >example.c
compile example.c example
cp csharp.mrl other.mrl
without_dotnet ./example >>ratios
compile "$repository/bindings/c/test.c" test
without_dotnet ./test

echo "Python"
pip_install() { "$python" -m pip install --quiet --root-user-action ignore --no-deps --no-index --no-build-isolation --target "$@"; }
pip_install python "$packages"/*manylinux*x86_64.whl
example python python >example.py
cp c.mrl other.mrl
PYTHONPATH=python without_dotnet "$python" -W ignore example.py >>ratios
(cd tutorial && PYTHONPATH=../python without_dotnet "$python" -W ignore "$repository/bindings/python/examples/tutorial.py")
cp -R "$repository/bindings/python/tests" .
PYTHONPATH=python without_dotnet "$python" -m pytest --quiet tests

echo "R"
# An empty repository keeps the check off the network.
mkdir -p cran/src/contrib
: >cran/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/cran'))" >profile.R
R_PROFILE_USER=$work/profile.R without_dotnet env --default-signal=INT R CMD check --no-manual "$packages"/r/linux-x64/mrlfast_*.tar.gz >check.log 2>&1 || true
grep -E '^Status: (OK|[0-9]+ NOTEs?)$' check.log || { cat check.log mrlfast.Rcheck/00install.out mrlfast.Rcheck/tests/*.fail; exit 1; }
without_dotnet R CMD INSTALL --library=r-library "$packages"/r/linux-x64/mrlfast_*.tar.gz >/dev/null 2>&1
(cd tutorial && R_LIBS=../r-library without_dotnet Rscript "$repository/bindings/r/tests/tutorial/tutorial.R")
example r r >example.R
cp python.mrl other.mrl
R_LIBS=r-library without_dotnet Rscript example.R 2>/dev/null >>ratios
ratio_from r.mrl >>ratios

echo "The callers of each release"
"$repository/tests/released/run.sh" "$packages" "$work"

# The packages above were compiled ahead, which these two builds can do without.
echo "Python and R from git"
export PublishReadyToRun=false
pip_install python-from-git "git+file://$repository#subdirectory=bindings/python"
PYTHONPATH=python-from-git without_dotnet "$python" -W ignore example.py >>ratios
Rscript -e "remotes::install_git('file://$repository', subdir = 'bindings/r', build = FALSE, git = 'external', dependencies = FALSE, lib = 'r-from-git', quiet = TRUE)"
R_LIBS=r-from-git without_dotnet Rscript example.R 2>/dev/null >>ratios

awk 'NR == 1 { first = $1 } { gap = $1 > first ? $1 - first : first - $1; if (gap > most) most = gap }
  END { print NR " predictions differ by at most " most + 0; exit !(NR == 15 && first > 0 && most < 1e-12) }' ratios
