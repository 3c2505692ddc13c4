import { definePart } from "../part.ts";
import { torSchema } from "./schema.ts";
import { torrc } from "./torrc.ts";

const withoutPassword = (text: string): string => text.replace(/^(#|HashedControlPassword ).*\n/gm, "");

export const tor = definePart({
  name: "tor",
  summary: "Tor, which then carries all of the DNS converter's traffic",
  schema: torSchema,
  containers: ({ memoryMb }) => [{ name: "tor", memoryMb, ports: [] }],
  facts: ({ options }, files) => ({
    written: { options: withoutPassword(torrc("", options)) },
    deployed: { options: withoutPassword(files.torrc ?? "") },
  }),
  async declare(settings, { host }) {
    const { Tor } = await import("./tor.ts");
    return new Tor("tor", { ...settings, host });
  },
});
