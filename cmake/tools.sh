# shellcheck shell=bash
# Finds the compiler, Python, CMake and Ninja, wherever they come from. What is missing comes from
# the system's packages if the user may install them, and otherwise from PyPI into build/python.

# shellcheck source=cmake/packages.sh
source cmake/packages.sh
LOCAL_PYTHON=$PWD/build/python

fail() {
  echo "./run: $1" >&2
  exit 1
}

at_least() { [[ $(printf '%s\n' "$2" "$1" | sort -V | head -1) == "$2" ]]; }

# Sets CXX, unless the user or an earlier configuration has.
find_compiler() {
  [[ -z ${CXX:-} ]] || return 0
  local name oldest
  for name in c++ g++ g++-{15..11} clang++ clang++-{21..16}; do
    command -v "$name" >/dev/null || continue
    oldest=11
    if [[ $("$name" --version) == *clang* ]]; then oldest=16; fi
    if at_least "$("$name" -dumpversion)" $oldest; then
      export CXX=$name
      return 0
    fi
  done
  return 1
}

# find_python MODULES...: sets PYTHON to an interpreter that has them.
find_python() {
  local probe='
import importlib, sys
modules = {name: importlib.import_module(name) for name in sys.argv[1:]}
sys.exit(sys.version_info < (3, 10) or "matplotlib" in modules and modules["matplotlib"].__version_info__ < (3, 6))'
  for PYTHON in ${MANDELBENCH_PYTHON:+"$MANDELBENCH_PYTHON"} "$LOCAL_PYTHON/bin/python3" /usr/bin/python3 \
    python3 python3.{14..10}; do
    if "$PYTHON" -c "$probe" "$@" 2>/dev/null; then
      PYTHON=$(command -v "$PYTHON")
      return 0
    fi
  done
  return 1
}

has_cmake() { command -v cmake >/dev/null && at_least "$(cmake --version | grep -om1 '[0-9][0-9.]*')" 3.22; }

# Works where Python has neither pip nor ensurepip, as on Debian and Ubuntu without root.
pip_install() {
  find_python && { [[ -e $LOCAL_PYTHON/bin/python3 ]] || "$PYTHON" -m venv --without-pip "$LOCAL_PYTHON"; } || return 1
  local python=$LOCAL_PYTHON/bin/python3
  echo "Installing $* into ${LOCAL_PYTHON#"$PWD"/}" >&2
  if ! "$python" -m pip --version && ! "$python" -m ensurepip; then
    "$python" cmake/get_pip.py 2>&3 || return 1
  fi 3>&2 >/dev/null 2>&1
  "$python" -m pip install --quiet --disable-pip-version-check "$@"
}

provide_tools() {
  find_compiler || { install_packages g++ make && find_compiler; } ||
    fail "g++ 11 or clang 16, or later, is needed. Install one or load its module, or name it in CXX."
  find_python || { install_packages python3 && find_python; } ||
    fail "Python 3.10 or later is needed. Install it or load its module."
  export PATH=$LOCAL_PYTHON/bin:$PATH
  has_cmake || { install_packages cmake && has_cmake; } || pip_install cmake ||
    fail "CMake 3.22 or later is needed, and it could not be had from PyPI."
  hash -r
  command -v ninja >/dev/null || install_packages ninja-build || pip_install ninja ||
    fail "Ninja is needed, and it could not be had from PyPI."
}

# fetch_nvcc FOLDER: the compiler alone, for the virtual GPU on a machine that has no toolkit.
fetch_nvcc() {
  LOCAL_PYTHON=$1
  pip_install --retries=1 nvidia-{cuda-nvcc,cuda-crt,cuda-runtime,cuda-cccl,nvvm}'==13.0.*' nvidia-cuda-nvdisasm
}

# provide_modules MODULE=PROJECT...: sets PYTHON to an interpreter that has them.
provide_modules() {
  local modules=("${@%=*}") projects=("${@#*=}") packages
  find_python "${modules[@]}" && return
  packages=("${modules[@],,}")
  install_packages "${packages[@]/#/python3-}" && find_python "${modules[@]}" && return
  pip_install "${projects[@]}" && find_python "${modules[@]}"
}

# Installs the libraries that CMake cannot find. Those that are still missing, it builds.
install_libraries() {
  may_install || return 0
  local missing
  cmake -S cmake/survey -B build/survey -G Ninja -DWITH_TESTS="$1" --log-level=ERROR >/dev/null || return 0
  mapfile -t missing <build/survey/missing.txt
  install_packages "${missing[@]}" || true
}
