#!/usr/bin/env bash
# Usage: exports_test.sh LIBRARY HEADER...
# The library exports the functions that its headers declare, and nothing else.
set -euo pipefail

library=$1
shift
declared=$(grep -ohE '\bflam_[a-z_]+\(' "$@" | tr -d '(' | sort -u)
exported=$(nm --dynamic --defined-only "$library" | awk '$2 != "A" { sub(/@.*/, ""); print $3 }' | sort)
diff <(echo "$declared") <(echo "$exported")
