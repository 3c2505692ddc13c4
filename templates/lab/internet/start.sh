# With no default route, nothing in this container reaches past the lab's network, whatever the engine would allow.
set -eu
while [ -n "$(ip route show default)" ]; do ip route delete default; done
exec setpriv --reuid=nobody --regid=nogroup --clear-groups "$@"
