import { definePart } from "../part.ts";
import { torSchema } from "./schema.ts";
import { torrc } from "./torrc.ts";

const optionName = (line: string): string => line.split(" ")[0] ?? "";

/**
 * What follows croft's own last line. Those before it change with croft, which is no edit of the stack file.
 * They are put in order of name, since Pulumi hands the options over in an order of its own.
 */
function userLines(text: string): string {
  const lines = text.replace(/^.*?^Log .*?\n/ms, "").split("\n");
  return lines.sort((one, other) => optionName(one).localeCompare(optionName(other), "en")).join("\n");
}

export const tor = definePart({
  name: "tor",
  summary: "Tor, which then carries all of the DNS converter's traffic",
  schema: torSchema,
  containers: ({ memoryMb }) => [{ name: "tor", memoryMb, ports: [] }],
  facts: ({ options }, files) => ({
    written: { options: userLines(torrc("", options)) },
    deployed: { options: userLines(files.torrc ?? "") },
  }),
  async declare(settings, { host }) {
    const { Tor } = await import("./tor.ts");
    return new Tor("tor", { ...settings, host });
  },
});
