# What each script that works on a volume begins with. Standard output is for data, so reports go to standard error.
set -euo pipefail
export LC_ALL=C
staging=.croft-restore

report() { echo "croft-report $*" >&2; }
fail() { echo "$*" >&2; exit 1; }

[[ $(tar --version 2>&1) == *GNU* ]] || fail "The image has no GNU tar. Set croft:docker.images.node to one that is built on Debian."

# Runs find on what a backup holds of a folder. A socket belongs to a process, and means nothing without it.
walk() { (cd "$1" && shift && find . -path "./$staging" -prune -o \( -type f -o -type d -o -type l \) "$@"); }

# Reports a folder's files, its bytes, and a digest of every name, type, mode and content.
fingerprint() {
  local files=0 bytes=0 size digest
  for size in $(walk "$1" -type f -printf '%s\n'); do files=$((files + 1)) bytes=$((bytes + size)); done
  digest=$({
    walk "$1" ! -path . -printf '%y %m %p %l\0' | sort -z
    walk "$1" -type f -print0 | sort -z | (cd "$1" && xargs -0 -r cksum)
  } | sha256sum)
  report "$files $bytes ${digest%% *}"
}
