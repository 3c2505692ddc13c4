import { randomBytes } from "node:crypto";
import type { Engine, Lab } from "../home.ts";
import { inside } from "../inside.ts";
import { plan } from "../internet/plan.ts";
import { resolverQueries } from "../internet/records.ts";
import { programPath } from "../processes.ts";
import { until } from "../run.ts";
import { type Finding, finding, untried } from "./finding.ts";
import type { Site } from "./site.ts";

/** Resolves a name that no cache has seen, and looks in the resolver's own log for who asked. */
export async function proveDns(lab: Lab, engine: Engine, { dns, tor }: Site): Promise<Finding> {
  const what = tor ? "DNS through Tor" : "DNS";
  if (dns === undefined) return untried(what, "the stack file has no croft:dns");
  return finding(what, async () => {
    const { name, address } = await until("an answer", 90, async () => {
      const name = `${randomBytes(3).toString("hex")}.example.org`;
      const client = [process.execPath, programPath("client", import.meta.url)];
      return { name, address: await inside(lab, "The query")`${client} resolve ${dns} ${name}` };
    });
    if (address !== plan.exampleAddress) throw new Error(`${name} came back as ${address}, not ${plan.exampleAddress}`);

    const askers = (await resolverQueries(engine)).filter((query) => query.name === name).map(({ from }) => from);
    if (askers.length === 0) throw new Error(`${name} was answered, but not by the lab's resolver`);
    const outsider = askers.find((from) => !plan.authorities.some((exit) => exit.address === from));
    if (tor && outsider) throw new Error(`the query reached the resolver from ${outsider}, which is no Tor exit`);
    return `${name} is ${address}; the resolver was asked by ${tor ? "the exit " : ""}${askers[0]}`;
  });
}
