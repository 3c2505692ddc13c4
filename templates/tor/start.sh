# Tor's ports listen on the inner network alone. Docker chooses the address there, so it is looked up at each start.
set -euo pipefail
read -r inner _ < <(getent ahostsv4 "$INNER_NAME") || { echo "$INNER_NAME has no address" >&2; exit 1; }
# A resolver closes idle connections. With this flag each new one restarts the circuit's ten minutes, so it stays warm.
# Rotation is not held back by it, since that dials with new credentials.
exec tor -f "$1" --SocksPort "$inner:9050 KeepAliveIsolateSOCKSAuth" +ControlPort "$inner:9051"
