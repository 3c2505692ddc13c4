import { definePart } from "../part.ts";
import { torSchema } from "./schema.ts";
import { torrc } from "./torrc.ts";

/** What follows croft's own last line. Those before it change with croft, which is no edit of the stack file. */
const userLines = (text: string): string => text.replace(/^.*?^Log .*?\n/ms, "");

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
