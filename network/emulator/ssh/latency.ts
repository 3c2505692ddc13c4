import type { Socket } from "node:net";
import { Duplex } from "node:stream";

/** A socket whose input arrives late, which lengthens each round trip once, however much is in flight. */
export function withLatency(socket: Socket, milliseconds: number): Duplex {
  const delayed = new Duplex({
    allowHalfOpen: false,
    read: () => {},
    write: (chunk, _encoding, done) => {
      socket.write(chunk);
      done();
    },
    final: (done) => {
      socket.end();
      done();
    },
    destroy: (error, done) => {
      socket.destroy();
      done(error);
    },
  });
  socket.on("data", (chunk) => setTimeout(() => delayed.push(chunk), milliseconds));
  socket.on("close", () => setTimeout(() => delayed.destroy(), milliseconds));
  return delayed;
}
