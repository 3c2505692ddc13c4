import { lookup } from "node:dns";
import { Resolver } from "node:dns/promises";
import type { LookupFunction } from "node:net";

/** This host may use the site's DNS, which answers for a captured name with the relay's own address. */
export function lookupPastCapture(captured: readonly string[], resolvers: readonly string[]): LookupFunction {
  const resolver = new Resolver({ timeout: 3000, tries: 2 });
  resolver.setServers(resolvers);
  return (hostname, options, callback) => {
    if (!captured.includes(hostname)) return lookup(hostname, options, callback);
    resolver.resolve4(hostname).then(
      ([address = ""]) => callback(null, options.all ? [{ address, family: 4 }] : address, 4),
      (error) => callback(error, ""),
    );
  };
}
