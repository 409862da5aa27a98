# shellcheck shell=bash
# Environments from conda-forge, by whichever of its three clients is installed.

CONDA=$(command -v micromamba || command -v mamba || command -v conda) || {
  echo "This needs micromamba, mamba or conda." >&2
  exit 1
}

# conda_environment FOLDER [PACKAGES...]: those packages. One from an earlier run is used again.
conda_environment() {
  local folder=$1
  shift
  [[ -e $folder/conda-meta ]] || "$CONDA" create --yes --quiet --prefix "$folder" --override-channels -c conda-forge "$@"
}

# The packages of environment.yml: those that the build needs, or with `all` the tests' too.
project_packages() {
  local end='/For the tests/q'
  if [[ ${1:-} == all ]]; then end=''; fi
  sed -n "s/^  - //p; $end" environment.yml
}

in_conda() { "$CONDA" run --prefix "$@"; }
