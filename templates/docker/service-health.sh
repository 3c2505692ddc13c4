# Asks /healthz on the port given. A shell costs far less than starting Node every few seconds.
set -eu
exec 3<>"/dev/tcp/127.0.0.1/$1"
printf 'GET /healthz HTTP/1.0\r\nHost: localhost\r\n\r\n' >&3
read -r _ status reason <&3
echo "$status $reason"
[ "$status" = 200 ]
