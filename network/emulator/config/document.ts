import { Stanza } from "./stanza.ts";

export const maxConfigBytes = 8 * 1024 * 1024;
const maxDepth = 32;

/** A running configuration that prints exactly as it was read, apart from what has been changed since. */
export class ConfigDocument {
  readonly root: Stanza;
  /** A real switch counts its bytes in its own way. Keeping the difference keeps the header as it was. */
  readonly #sizeOffset: number;

  constructor(text: string) {
    if (text.length > maxConfigBytes) throw new Error("The configuration is over 8 MiB, the emulator's limit.");
    const lines = text.replace(/^\uFEFF/, "").split(/\r*\n|\r/);
    const header = lines.slice(0, 50).findIndex((line) => /^(Current configuration ?:|Using \d+ out of)/.test(line));
    const body = lines.slice(header + 1);
    if (!body.some((line) => /^(hostname|interface|version) \S/.test(line))) {
      throw new Error(
        "The configuration has no hostname, interface or version line. Give the output of `show running-config`.",
      );
    }
    // A few lines written by hand need no `end`, but a switch always prints one.
    if (header >= 0 && !body.some((line) => line.trimEnd() === "end")) {
      throw new Error("The configuration is cut off: it has no `end`. Save it again after `terminal length 0`.");
    }
    this.root = parse(body);
    const declared = /: (\d+) bytes/.exec(lines[header] ?? "")?.[1];
    this.#sizeOffset = declared === undefined ? 0 : Number(declared) - this.#body().length;
  }

  /** As `show running-config` prints it. */
  running(): string {
    const body = this.#body();
    return `Building configuration...\n\nCurrent configuration : ${body.length + this.#sizeOffset} bytes\n${body}`;
  }

  /** As `show startup-config` prints it once saved: certificates go to files of their own. */
  saved(nvramBytes: number): string {
    const body = this.#body().replace(
      /^( certificate (self-signed|ca) (\w+))\n(?: {2}[\dA-F ]+\n)*\s*quit$/gm,
      (_, line, kind, serial) => `${line} nvram:${kind === "ca" ? "CiscoLicensi" : "IOS-Self-Sig"}#${serial}.cer`,
    );
    return `Using ${body.length} out of ${nvramBytes} bytes\n${body}`;
  }

  #body(): string {
    return `${this.root.print().join("\n")}\n`;
  }
}

function parse(lines: readonly string[]): Stanza {
  const root = new Stanza();
  let open: { stanza: Stanza; depth: number }[] = [];
  for (let index = 0; index < lines.length; index++) {
    const last = endOfBanner(lines, index);
    const raw = lines.slice(index, last + 1).join("\n");
    index = last;
    if (raw.trimEnd() === "end") break;
    const section = open[0]?.stanza;
    if (raw === "!" && section && /^(interface|vlan|router) /.test(section.text)) {
      section.closed = true;
      open = [];
      continue;
    }
    const depth = raw.search(/[^ ]|$/);
    open = open.filter((outer) => outer.depth < depth);
    if (open.length >= maxDepth) throw new Error(`The configuration nests over ${maxDepth} deep at "${raw.trim()}".`);
    const stanza = new Stanza(raw);
    (open.at(-1)?.stanza ?? root).append(stanza);
    open.push({ stanza, depth });
  }
  root.append(new Stanza("end"));
  return root;
}

/** A banner's text is no configuration, whatever it looks like. Any other line ends where it starts. */
function endOfBanner(lines: readonly string[], start: number): number {
  const [, delimiter, rest = ""] = /^banner \S+ (\^C|\S)(.*)/.exec(lines[start] ?? "") ?? [];
  if (delimiter === undefined || rest.includes(delimiter)) return start;
  const end = lines.findIndex((line, index) => index > start && line.includes(delimiter));
  if (end >= 0) return end;
  throw new Error(`The configuration is cut off: "${lines[start]}" is never closed. Save all of it again.`);
}
