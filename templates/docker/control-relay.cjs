// Sends one line to a socket in the container, and prints the reply.
// It loads next to nothing, as its memory counts against the container's limit.
const [socket, line] = process.argv.slice(1);
require("node:net").connect(socket).end(line).pipe(process.stdout);
