import { type Check, spokenList, worst } from "../../network/verify/check.ts";
import { croftCommand } from "../../site/installation.ts";
import { type Lab, labPath } from "../home.ts";
import { inside } from "../inside.ts";
import { until } from "../run.ts";
import { type Host, hosts } from "../switch/hosts.ts";
import { playFrom } from "../switch/playback.ts";
import { type Finding, finding, untried } from "./finding.ts";

/** The verdict on each VLAN, from `croft verify` with these options for the intent; then playback from each. */
export async function proveSwitch(lab: Lab, intent: readonly string[]): Promise<Finding[]> {
  // Status 2 is a verdict, and the document says which.
  const verify = inside(lab, "croft verify", { accept: [0, 2] });
  const { switches }: { switches: { name: string; checks: Check[] }[] } = JSON.parse(
    await verify`${croftCommand} verify ${intent} --json`,
  );
  const verdicts = switches.flatMap(({ name, checks }) =>
    [...Map.groupBy(checks, (check) => check.interface)].map(([where, group]) => verdictOn(`${name} ${where}`, group)),
  );
  const clients = new Set(
    switches.flatMap(({ checks }) => checks.flatMap((check) => (check.server ? check.interface : []))),
  );
  const players = hosts.filter((host) => host.role === "player" && clients.has(host.interface));
  if (players.length === 0) return verdicts;
  if (lab.engine?.namespace === undefined)
    return [...verdicts, untried("Playback", "this switch's hosts are simulated")];
  return [...verdicts, ...(await Promise.all(players.map(provePlayback)))];
}

function verdictOn(place: string, checks: readonly Check[]): Finding {
  const what = `UPnP on ${place}`;
  const gravest = worst(checks);
  if (gravest && gravest.status !== "pass") return { what, status: gravest.status, evidence: gravest.cause };
  return {
    what,
    status: "pass",
    evidence: `croft verify passes ${spokenList([...new Set(checks.map(({ check }) => check))])}`,
  };
}

function provePlayback({ interface: name }: Host): Promise<Finding> {
  return finding(`Playback on ${name}`, async () => {
    // The server may still be indexing its one file.
    const { bytes } = await until("playback", 10, () => playFrom(labPath("switch"), name));
    return `a player found minidlna, browsed it, and downloaded all ${bytes} bytes of its file`;
  });
}
