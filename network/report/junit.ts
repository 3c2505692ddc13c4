import { fillMarkup } from "../../files/templates.ts";
import { flowLabel, isFailure } from "../verify/check.ts";
import { type Outcome, outcomeChecks, type Report } from "./outcome.ts";

/** A suite for each switch. An idle check is skipped, and a switch that could not be asked is an error. */
export function junitReport({ switches, at, strict }: Report): string {
  const suites = switches.map((outcome) => testSuite(outcome, strict));
  const total = (key: Count): number => suites.reduce((sum, suite) => sum + suite[key], 0);
  return fillMarkup("report/junit.xml", {
    suites,
    tests: total("tests"),
    failures: total("failures"),
    errors: total("errors"),
    // JUnit's schema allows neither a zone nor a fraction.
    timestamp: at.toISOString().slice(0, 19),
  });
}

type Count = "tests" | "failures" | "errors" | "skipped";

function testSuite(outcome: Outcome, strict: boolean): Record<Count, number> & Record<string, unknown> {
  const cases = outcomeChecks(outcome).map((check) => ({
    ...check,
    title: `${check.check} ${flowLabel(check)}`,
    failed: isFailure(check, strict),
    quiet: check.status === "idle" && !strict,
    passed: check.status === "pass",
  }));
  const errors = "error" in outcome ? 1 : 0;
  return {
    ...outcome,
    cases,
    tests: cases.length + errors,
    failures: cases.filter(({ failed }) => failed).length,
    skipped: cases.filter(({ quiet }) => quiet).length,
    errors,
  };
}
