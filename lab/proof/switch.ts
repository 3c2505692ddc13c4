import { type Check, worst } from "../../network/verify/check.ts";
import { croftCommand } from "../../site/installation.ts";
import type { Lab } from "../home.ts";
import { inside } from "../inside.ts";
import type { Finding } from "./finding.ts";

/** The verdict on each VLAN, from `croft verify` with these options for the intent. */
export async function proveSwitch(lab: Lab, intent: readonly string[]): Promise<Finding[]> {
  // Status 2 is a verdict, and the document says which.
  const verify = inside(lab, "croft verify", { accept: [0, 2] });
  const { switches } = JSON.parse(await verify`${croftCommand} verify ${intent} --json`) as {
    switches: { name: string; checks: Check[] }[];
  };
  return switches.flatMap(({ name, checks }) =>
    Array.from(
      Map.groupBy(checks, (check) => check.interface),
      ([where, group]) => {
        const { status, cause } = worst(group) as Check;
        const flows = group.map(({ check }) => check).join(" and ");
        const evidence = status === "pass" ? `show ip mroute forwards ${flows}` : cause;
        return { what: `UPnP on ${name} ${where}`, status, evidence };
      },
    ),
  );
}
