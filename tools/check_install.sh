#!/usr/bin/env bash
# Install the committed state as a user would, each way in a new environment outside the checkout, and use it.
#   tools/check_install.sh [wheel] [sdist] [git] [lowest]     by default all
# `lowest` takes the lower bounds of pyproject.toml, and also runs all verification cases.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
unset PYTHONPATH

git clone --quiet "$checkout" source
python3 -m venv builder
builder/bin/pip install --quiet build
builder/bin/python -m build --outdir dist source >/dev/null # the wheel is built from the sdist

ways=("$@")
[ $# -gt 0 ] || ways=(wheel sdist git lowest)
for way in "${ways[@]}"; do
  cases=(notches)
  case $way in
    wheel) packages=(dist/*.whl) ;;
    sdist) packages=(dist/*.tar.gz) ;;
    git) packages=("git+file://$folder/source") ;;
    lowest)
      mapfile -t packages < <(sed -n '/^dependencies/,/^]/s/^ *"\([^">]*\)>=\([^"]*\)",$/\1==\2/p' source/pyproject.toml)
      packages+=(dist/*.whl)
      cases=()
      ;;
    *) echo "unknown way: $way" >&2 && exit 2 ;;
  esac
  echo "== $way"
  python3 -m venv environment
  environment/bin/pip install --quiet "${packages[@]}"
  timberfem=environment/bin/timberfem
  $timberfem --version
  $timberfem completion bash | grep -c roof-beam >/dev/null
  $timberfem notch --width 160 --depth 600 --net-depth 420 --shear 50kN --support-distance 300 -o notch | grep "load factor"
  $timberfem run source/examples/beam_with_hole.toml -o beam >/dev/null
  $timberfem verify ${cases[@]+"${cases[@]}"} | tail -1
  ls {notch,beam}/{results.json,results.vtu,report.html} environment/lib/*/site-packages/timberfem/py.typed >/dev/null
  rm -r environment notch beam
done
