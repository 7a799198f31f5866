#!/usr/bin/env bash
# Runs the native tests, or those given as arguments, on an addon built with AddressSanitizer and
# UBSan. Fails when a test does, or when any process has written a report.
set -euo pipefail
cd "$(dirname "$0")/.."

node scripts/setup.mjs

out=$PWD/build/sanitize
reports=$out/reports
rm -rf "$reports"
mkdir -p "$reports"

checks="-fsanitize=address,undefined,float-cast-overflow -D_GLIBCXX_ASSERTIONS"
# These guard every use of a pointer, which is slow to compile. AddressSanitizer sees most of their faults.
checks+=" -fno-sanitize=null,object-size,pointer-overflow,vptr,alignment"
# -Og compiles in little over half the time of -O1, and BLAS does most of the arithmetic anyway.
# Beside AddressSanitizer, GCC's shared UBSan ignores log_path. A private copy obeys it.
npx cmake-js configure --out "$out" --config Sanitize \
  --CDCMAKE_CXX_FLAGS_SANITIZE="$checks -Og -g1 -fno-omit-frame-pointer" \
  --CDCMAKE_SHARED_LINKER_FLAGS_SANITIZE="-static-libubsan -Wl,--exclude-libs,ALL"
npx cmake-js build --out "$out" --config Sanitize --parallel "$(nproc)"

# Node is not instrumented, so the runtime must load first, and with it the C++ library whose
# exceptions it intercepts.
runtime() { "${CXX:-c++}" -print-file-name="$1"; }
preload="$(runtime libasan.so) $(runtime libstdc++.so)"

# Reports go to files, because a pool process has no standard error and its death is an ordinary
# error that a test may expect. Node itself leaks at exit.
export ASAN_OPTIONS="log_path='$reports/asan':detect_leaks=0:handle_abort=1"
export UBSAN_OPTIONS="log_path='$reports/ubsan':print_stacktrace=1"
export LOEWNER_ADDON=$out/Sanitize/loewner.node

# Options alone name no tests.
[[ ${1:--} != -* ]] || set -- test/solvers test/prepare test/methods test/verify test/api/cases "$@"
status=0
LD_PRELOAD=$preload node node_modules/vitest/vitest.mjs run "$@" || status=$?

if [[ -n $(ls -A "$reports") ]]; then
  tail -v -n +1 "$reports"/*
  exit 1
fi
echo "The sanitizers reported nothing."
exit "$status"
