# Healthy once Tor has bootstrapped. Otherwise Docker's health log gets the phase that Tor is stuck in.
set -euo pipefail
exec 3<>/dev/tcp/127.0.0.1/9051
cookie=$(od -An -v -tx1 /tmp/cookie | tr -d ' \n')
printf '%s\r\n' "AUTHENTICATE $cookie" "GETINFO "{status/bootstrap-phase,version,status/version/current} QUIT >&3
# The two lines about its version are for "croft status" and "croft doctor".
report=$(grep -E 'BOOTSTRAP|^250-(status/)?version' <&3)
echo "$report"
[[ $report == *PROGRESS=100* ]]
