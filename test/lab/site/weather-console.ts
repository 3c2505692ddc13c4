// A console with a host name built in, run inside the lab: it asks DNS for the name, and uploads to port 80 there.
import { Resolver } from "node:dns/promises";
import { connect } from "node:net";

const [dns, host, query] = process.argv.slice(2);
const resolver = new Resolver();
resolver.setServers([dns]);
const [address] = await resolver.resolve4(host);
const socket = connect(80, address);
socket.write(`GET /weatherstation/updateweatherstation.php?${query} HTTP/1.0\r\nHost: ${host}\r\n\r\n`);
socket.pipe(process.stdout);
