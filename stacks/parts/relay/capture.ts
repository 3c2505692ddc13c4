import { capturedNames } from "../../../services/weather/capture/settings.ts";
import { isWildcard, withPort } from "../../docker/address.ts";
import type { Problem } from "../../file/problems.ts";
import { type RelayKeys, relayPort } from "./schema.ts";

/** What the site's DNS has to answer: each captured name, with the relay's address. */
export function capturedRecords(relay: RelayKeys | undefined): Record<string, string> {
  if (relay === undefined) return {};
  const { host } = withPort(relay.publish, relayPort);
  return Object.fromEntries(capturedNames(relay).map((name) => [name, host]));
}

export function* captureProblems(relay: RelayKeys): Generator<Problem> {
  if (Object.values(capturedRecords(relay)).some(isWildcard)) {
    yield {
      path: ["capture"],
      message: 'needs an address to give consoles. Set "publish" to the host\'s LAN address.',
    };
  }
}
