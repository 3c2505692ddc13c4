# Runs a trial container's command until standard input ends, so that the container cannot outlive `pulumi up`.
[ ! -d /serving ] || cp -a /serving/. /data
"$@" &
cat <&0 >/dev/null &
wait -n
