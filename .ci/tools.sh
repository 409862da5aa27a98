# shellcheck shell=bash
# The linters and NVIDIA's disassembler, in an environment of their own.

# shellcheck source=cmake/packages.sh
source cmake/packages.sh
need_packages python3-venv git

tools=build/lint-tools
if ! cmp -s .ci/requirements.txt $tools/requirements.txt; then
  /usr/bin/python3 -m venv $tools
  $tools/bin/pip install --quiet --no-compile --requirement .ci/requirements.txt
  cp .ci/requirements.txt $tools/
fi
