# Tor's ports listen on the inner network alone. Docker chooses the address there, so it is looked up at each start.
set -euo pipefail
read -r inner _ < <(getent ahostsv4 "$INNER_NAME") || { echo "$INNER_NAME has no address" >&2; exit 1; }
exec tor -f "$1" --SocksPort "$inner:9050" +ControlPort "$inner:9051"
