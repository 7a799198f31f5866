#!/usr/bin/env bash
# Installs the package into empty projects outside the checkout, and uses it there.
# Usage: routes.sh [tarball] [git] [unpacked]. The git route installs the last commit.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export npm_config_audit=false npm_config_fund=false npm_config_prefer_offline=true

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

new_project() {
  echo "== $1"
  cp -r "$checkout/test/install/consumer" "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "private": true }' >package.json
  # Paths relative to the package let ccache, where it is in use, reuse the checkout's objects.
  export CCACHE_BASEDIR=$PWD/node_modules/loewner
}

tarball() {
  compgen -G "$scratch/*.tgz" ||
    echo "$scratch/$(cd "$checkout" && npm pack --silent --pack-destination "$scratch")"
}

loewner() { node_modules/.bin/loewner "$@"; }
example=node_modules/loewner/examples/chipped-cube.json

check_use() {
  loewner enclose $example --solver csdp --output result.json
  loewner verify $example result.json
  loewner enclose $example --plot picture.svg >/dev/null
  grep -q "<svg" picture.svg || fail "the command drew no picture"
  for program in module.mjs common.cjs; do
    [[ $(node $program) == ok ]] || fail "$program"
  done
  [[ $(node worker.mjs) == $'ok\nok' ]] || fail worker.mjs
}

check_types() {
  "$checkout/node_modules/.bin/tsc" --noEmit --strict --module nodenext typed.mts typed.cts
}

check_advice() {
  local output
  for call in "loewner enclose $example" "node module.mjs" "node common.cjs"; do
    output=$($call 2>&1) && fail "$call worked without a build"
    [[ $output == *"npm rebuild loewner --ignore-scripts=false"* ]] || fail "$call said: $output"
  done
}

route_tarball() {
  new_project tarball
  npm install --ignore-scripts "$(tarball)"
  check_advice
  npm rebuild loewner --ignore-scripts=false
  check_use
  check_types
}

route_git() {
  new_project git
  npm install "git+file://$checkout"
  check_use
  check_types

  new_project git-without-scripts
  npm install --ignore-scripts "git+file://$checkout"
  check_advice
  npm rebuild loewner --ignore-scripts=false
  check_use
}

# As on a machine without CSDP, OpenBLAS and CMake. This is also the proof of binding.gyp.
route_unpacked() {
  new_project unpacked
  LOEWNER_UNPACK=1 LOEWNER_BUILDER=node-gyp npm install "$(tarball)"
  mv "$scratch/unpacked" "$scratch/moved"
  cd "$scratch/moved"
  local addon=$PWD/node_modules/loewner/build/Release/loewner.node libraries
  [[ -f node_modules/loewner/build/config.gypi ]] || fail "node-gyp did not build the addon"
  libraries=$(ldd "$addon" | grep -E "lib(sdp|openblas|blas|lapack|gfortran)\.")
  if grep -v /vendor/lib/ <<<"$libraries"; then fail "these libraries are not the unpacked ones"; fi
  check_use
  cd "$checkout"
  LOEWNER_ADDON=$addon npx vitest run --maxWorkers 1 test/solvers
}

(($#)) || set -- tarball git unpacked
for route; do "route_$route"; done
echo "The install routes work: $*"
