import { fillMarkup } from "../../files/templates.ts";
import { type Check, flowLabel, type Leg, type Status, tally, worst } from "../verify/check.ts";
import { layOut } from "./diagram.ts";
import { type Outcome, outcomeChecks, type Report } from "./outcome.ts";

/** One page that needs nothing else: no script, font or picture is fetched. */
export function htmlReport({ switches, at, strict }: Report): string {
  const counts = tally(switches.flatMap(outcomeChecks));
  const errors = switches.filter((outcome) => "error" in outcome).length;
  return fillMarkup("report/page.html", {
    counts,
    errors,
    strict,
    headline: reportHeadline(counts, errors),
    iso: at.toISOString(),
    when: `${at.toISOString().slice(0, 16).replace("T", " ")} UTC`,
    several: switches.length > 1,
    switches: switches.map(switchSection),
  });
}

function reportHeadline({ pass, fail, idle }: Record<Status, number>, errors: number): string {
  const total = pass + fail + idle;
  if (errors > 0) return `${errors} ${errors === 1 ? "switch" : "switches"} could not be verified`;
  if (fail > 0) return total === 1 ? "The check fails" : `${fail} of ${total} checks ${fail === 1 ? "fails" : "fail"}`;
  if (idle === 0) return "Every check passes";
  return pass === 0 ? "Nothing fails, and nothing is proven yet" : `Nothing fails; ${pass} of ${total} checks proven`;
}

function switchSection(outcome: Outcome, section: number): object {
  if ("error" in outcome) return { ...outcome, section, overall: "fail" };
  const { checks, origin, state } = outcome.result;
  const rows = checks.map((check, row) => ({ ...check, row, flow: flowLabel(check), path: legList(check) }));
  const order: Status[] = ["fail", "idle", "pass"];
  return {
    name: outcome.name,
    nameplate: outcome.name.replace(/(?<=^.{20}).{2,}/, "…"),
    section,
    origin,
    overall: worst(checks)?.status ?? "idle",
    diagram: layOut(checks, state),
    checked: rows.length > 0,
    rows: order.flatMap((wanted) => rows.filter(({ status }) => status === wanted)),
  };
}

const tones: Readonly<Record<Leg["ruling"], { tone: Status; mark: string }>> = {
  permit: { tone: "pass", mark: "✓" },
  deny: { tone: "fail", mark: "✕" },
  unknown: { tone: "idle", mark: "?" },
};

function legList({ legs }: Check): object | undefined {
  return legs && { legs: legs.map((leg) => ({ ...leg, ...tones[leg.ruling], to: leg.to ?? "the switch" })) };
}
