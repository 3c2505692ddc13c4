// What Tor says on its control port (control-spec, section 2.3). The text is in Latin-1: one character for each byte.

export interface Reply {
  readonly status: number;
  /** Without their status, and with the lines of any data block among them. */
  readonly lines: readonly string[];
}

const largestReply = 64 * 1024;
const notTor = "the reply is not Tor's. Check that control.address is its ControlPort";

/** Collects a stream's chunks, and hands out whole replies. */
export class Replies {
  #partial = "";
  #lines: string[] = [];
  #size = 0;
  #inData = false;

  /** Throws on what is not the control protocol, and on a reply of over 64 KiB. */
  read(chunk: string): Reply[] {
    const lines = (this.#partial + chunk).split("\r\n");
    this.#partial = lines.pop() ?? "";
    const replies = lines.flatMap((line) => this.#take(line) ?? []);
    if (this.#size + this.#partial.length > largestReply) throw new Error(notTor);
    return replies;
  }

  #take(line: string): Reply | undefined {
    this.#size += line.length + 2;
    if (this.#size > largestReply) throw new Error(notTor);
    if (this.#inData) {
      this.#inData = line !== ".";
      if (this.#inData) this.#lines.push(line.replace(/^\./, ""));
      return undefined;
    }
    if (!/^\d{3}[ +-]/.test(line)) throw new Error(notTor);
    this.#lines.push(line.slice(4));
    this.#inData = line[3] === "+";
    if (line[3] !== " ") return undefined;
    this.#size = 0;
    return { status: Number(line.slice(0, 3)), lines: this.#lines.splice(0) };
  }
}

const escapes: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** The value of `KEY="…"`. Tor escapes it as C does, with each byte beyond ASCII in octal. */
export function quotedValue(reply: string, key: string): string | undefined {
  const bytes = new RegExp(`\\b${key}="((?:\\\\.|[^\\\\"])*)"`)
    .exec(reply)?.[1]
    ?.replace(/\\([0-3][0-7]{2}|.)/g, (_, escaped: string) =>
      escaped.length === 3 ? String.fromCharCode(Number.parseInt(escaped, 8)) : (escapes[escaped] ?? escaped),
    );
  return bytes === undefined ? undefined : Buffer.from(bytes, "latin1").toString();
}
