# Copies /data as it was at one instant, and writes the copy to standard output. Each step waits for a line of input.
# With the argument "live", this runs in the process namespace of the container that writes to the volume.
live=${1-}
cd /var/tmp
mkdir copy

listing() { walk /data "$@" -printf '%y %m %s %T@ %i %p\0' | sort -z; }
paths() { cut -z -d ' ' -f 6-; }
copy() { tar -C /data --create --sparse --no-recursion --null --files-from - | tar -C copy --extract --preserve-permissions; }
sizes() { walk "$1" ! -type d -printf '%s %p\0' | sort -z; }
folders() { walk "$1" -type d -print0 | sort -z; }
signal() { [ "$live" != live ] || kill "-$1" -1; }

read -r used _ < <(du -sk /data)
report "$used" $(df -k --output=avail . | tail -n 1)

# Most of the data is copied while the service runs. A file written in the last two seconds is left for later,
# because one more write might not change its time. Files that change or vanish meanwhile are dealt with below.
read -r
listing ! -type d ! -newermt '2 seconds ago' >held 2>/dev/null || true
paths <held | copy 2>/dev/null || true
report copied

# Not "docker pause", which only croft could undo. If croft dies or loses its connection, this script ends, and thaws.
read -r
trap 'signal CONT' EXIT
signal STOP
report frozen
read -r -t 10 || fail "croft did not go on within 10 s, so the service was let go."

# A write that had begun before the signal still completes, so this repeats until the volume has stood still.
for attempt in 1 2 3 4; do
  listing >now
  ((attempt == 1)) || ! cmp -s now held || break
  ((attempt < 4)) || fail "The volume keeps changing. Stop whatever else writes to it."
  comm -z -23 held now | sed -z '/^d/d' | paths | (cd copy && xargs -0 -r rm -f --)
  comm -z -13 held now | paths | copy || (($? == 1))
  mv now held
done
sizes /data >wanted
folders /data >wanted-folders
signal CONT
trap - EXIT
report thawed

# Kafka would take a folder that it has since deleted for a partition.
folders copy | comm -z -23 - wanted-folders | sort -rz | (cd copy && xargs -0 -r rmdir --)
sizes copy | cmp -s wanted - || fail "The copy is not whole. Check that the engine's disk has room."
fingerprint copy

read -r
tar -C copy --create --sparse --numeric-owner --totals .
