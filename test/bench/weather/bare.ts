// The peer: node:http, answering every request and storing nothing.
import { createServer } from "node:http";

const server = createServer((_, response) => response.end("success\n"));
server.listen({ port: 0, host: "127.0.0.1", backlog: 4096 }, () => {
  console.error(JSON.stringify({ address: `127.0.0.1:${server.address().port}` }));
});
