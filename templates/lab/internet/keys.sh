# Makes this lab's keys: a certificate authority, a server certificate, and an identity for each Tor authority.
set -euo pipefail
cd /lab

certificate() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 3650 "$@"; }
certificate -subj "/CN=croft lab" -keyout ca.key -out ca.pem
certificate -subj "/CN=croft lab servers" -CA ca.pem -CAkey ca.key -keyout server.key -out server.pem \
  -addext "basicConstraints=CA:FALSE" \
  -addext "subjectAltName=DNS:{{resolver.host}},IP:{{resolver.address}},DNS:{{wunderground.host}}"
rm ca.key

# Tor takes only a regular file for its settings.
touch empty
authority() {
  mkdir -m 700 "$1" "$1/keys"
  (cd "$1/keys" && echo | tor-gencert --create-identity-key -m 24 -a "$2:9030" --passphrase-fd 0)
  tor --quiet -f empty --defaults-torrc empty --list-fingerprint --DataDirectory "$1" --Nickname "$1" --ORPort 9001
  identity=$(sed -n 's/^fingerprint //p' "$1/keys/authority_certificate")
  echo "$1 orport=9001 no-v2 v3ident=$identity $2:9030 $(cut -d ' ' -f 2 "$1/fingerprint")" >"$1.line"
}
{{#authorities}}
authority {{nickname}} {{address}}
{{/authorities}}
cat ./*.line >authorities
sed 's/^/DirAuthority /' authorities >>torrc

chown -R nobody:nogroup /lab
