# Healthy once Tor has bootstrapped. Otherwise Docker's health log gets the phase that Tor is stuck in.
set -euo pipefail
exec 3<>/dev/tcp/127.0.0.1/9051
printf 'AUTHENTICATE %s\r\nGETINFO status/bootstrap-phase\r\nQUIT\r\n' "$(od -An -v -tx1 /tmp/cookie | tr -d ' \n')" >&3
phase=$(grep BOOTSTRAP <&3)
echo "$phase"
[[ $phase == *PROGRESS=100* ]]
