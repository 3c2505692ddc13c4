// DNS over TCP puts a 16-bit length before each message.
import { read16, write16 } from "./format.ts";

export function frame(message: Buffer): Buffer {
  const framed = Buffer.allocUnsafe(message.length + 2);
  write16(framed, 0, message.length);
  framed.set(message, 2);
  return framed;
}

/** Collects a stream's chunks, and hands out whole messages. */
export class Frames {
  #bytes: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): void {
    this.#bytes = this.#bytes.length === 0 ? chunk : Buffer.concat([this.#bytes, chunk]);
  }

  next(): Buffer | undefined {
    const end = 2 + read16(this.#bytes, 0);
    if (this.#bytes.length < end) return undefined;
    const message = this.#bytes.subarray(2, end);
    this.#bytes = this.#bytes.subarray(end);
    return message;
  }
}
