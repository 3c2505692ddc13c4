import { readSource } from "./source.ts";
import { closedByBang, Stanza } from "./stanza.ts";

const maxDepth = 32;

/** A running configuration that prints exactly as it was read, apart from what has been changed since. */
export class ConfigDocument {
  readonly root: Stanza;
  /** A real switch counts its bytes in its own way. Keeping the difference keeps the header as it was. */
  readonly #sizeOffset: number;

  constructor(text: string) {
    const { lines, declaredBytes } = readSource(text);
    this.root = parse(lines);
    this.#sizeOffset = declaredBytes === undefined ? 0 : declaredBytes - this.#body().length;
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
  for (const raw of lines) {
    const section = open[0]?.stanza;
    if (raw === "!" && section && closedByBang.test(section.text)) {
      section.closer = raw;
      open = [];
      continue;
    }
    // StackWise Virtual indents the heading that follows one of its links.
    const depth = /^ interface \S+$/.test(raw) && section?.find("stackwise-virtual") ? 0 : raw.search(/[^ ]|$/);
    const closed = /^ *exit-\S+ *$/.test(raw) && open.find((outer) => outer.depth === depth)?.stanza;
    open = open.filter((outer) => outer.depth < depth);
    if (closed) {
      closed.closer = raw;
      continue;
    }
    if (open.length >= maxDepth) throw new Error(`The configuration nests over ${maxDepth} deep at "${raw.trim()}".`);
    const stanza = new Stanza(raw);
    (open.at(-1)?.stanza ?? root).append(stanza);
    open.push({ stanza, depth });
  }
  root.append(new Stanza("end"));
  return root;
}
