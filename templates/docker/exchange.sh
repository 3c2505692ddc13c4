# Sends one request from inside a container, and prints the reply. Both are in base64.
# A shell, since a second Node would count against the container's memory limit.
set -eu
socket=$1 request=$2 reads=$3 seconds=$4
exec 3<>"/dev/$socket"
base64 -d <<<"$request" >&3
timeout "$seconds" dd bs=65536 count="$reads" status=none <&3 | base64
