// Shakes hands with a TLS server and sends nothing. Exits 2 if the authorities do not vouch for it, 3 if it is out of reach.
const { readFileSync } = require("node:fs");
const { isIP } = require("node:net");
const { connect } = require("node:tls");

const [host, port, authorities] = process.argv.slice(1);
const end = (status, reason = "") => process.stdout.write(reason, () => process.exit(status));
const servername = isIP(host) ? undefined : host;
const socket = connect({ host, port: Number(port), servername, ca: readFileSync(authorities) });
socket.on("secureConnect", () => end(0));
socket.on("error", (error) => end(socket.authorizationError ? 2 : 3, error.message || error.code));
setTimeout(end, 10_000, 3, "no reply in 10 s");
