# Run in Tor's container. It opens streams to port 443 of $1, and prints the circuit of each: five with the same
# credentials, the last when a circuit would be past its age, and then one with new credentials.
set -euo pipefail
cookie=$(od -An -v -tx1 /tmp/cookie | tr -d ' \n')

control() {
  exec 3<>/dev/tcp/127.0.0.1/9051
  printf '%s\r\n' "AUTHENTICATE $cookie" "$1" QUIT >&3
  cat <&3
}

# SOCKS4a: Tor isolates by its user name as it does by SOCKS5's.
open_stream() {
  exec {stream}<>"/dev/tcp/$INNER_NAME/9050"
  printf '\4\1\1\273\0\0\0\1%s\0%s\0' "$1" "$2" >&$stream
  head -c 8 <&$stream >/dev/null
  control "GETINFO circuit-status" | grep "SOCKS_USERNAME=\"$1\"" | grep -oE '(^|=)[0-9]+ BUILT' | tr -dc '0-9\n' | sort -n | tail -1
}

trap 'control "RESETCONF MaxCircuitDirtiness ConfluxEnabled" >/dev/null' EXIT
# A stream prefers a conflux pair as soon as one is ready, whatever the age of its last circuit.
control "SETCONF MaxCircuitDirtiness=10 ConfluxEnabled=0" >/dev/null
for pair in $(control "GETINFO circuit-status" | grep PURPOSE=CONFLUX | grep -oE '(^|status=)[0-9]+' | tr -dc '0-9\n'); do
  control "CLOSECIRCUIT $pair" >/dev/null
done
open_stream "same-$$" "$1"
# As a converter does, whose resolver closes each idle connection.
for _ in 1 2 3 4; do
  exec {stream}>&-
  sleep 3
  open_stream "same-$$" "$1"
done
open_stream "new-$$" "$1"
