import { sameSecret } from "../secrets.ts";
import { Refusal } from "../upload/refusal.ts";
import { type Claim, normalPasskey, stationName } from "../upload/upload.ts";
import type { RelaySettings, StationSettings } from "./settings.ts";

function passwordFits({ password, passkey }: StationSettings, given: string | undefined): boolean {
  // A station that is listed by its passkey cannot be claimed by its name alone.
  if (password === undefined) return passkey === undefined;
  // Consoles do not escape a plus sign, so it arrives as a space.
  return sameSecret(given?.replaceAll("+", " ").trim(), password.replaceAll("+", " ").trim());
}

/** Decides which station a request is from, and refuses it if that one is not welcome. */
export function admission({
  stations,
  acceptUnlisted,
}: Pick<RelaySettings, "stations" | "acceptUnlisted">): (claim: Claim) => string {
  if (stations === undefined) return stationName;
  const byName = new Map(Object.entries(stations));
  const byPasskey = new Map<string, string>();
  for (const [name, { passkey }] of byName) {
    if (passkey === undefined) continue;
    const twin = byPasskey.get(normalPasskey(passkey));
    if (twin !== undefined) throw new Error(`Stations ${twin} and ${name} have the same passkey. Remove one of them.`);
    byPasskey.set(normalPasskey(passkey), name);
  }

  return (claim) => {
    const named = claim.passkey && byPasskey.get(normalPasskey(claim.passkey));
    if (named) return named;
    const name = stationName(claim);
    const listed = byName.get(name);
    if (listed === undefined ? acceptUnlisted : passwordFits(listed, claim.password)) return name;
    if (listed !== undefined) {
      throw new Refusal(
        "wrong_password",
        'The password is not the one under "stations". Correct either of them.',
        name,
      );
    }
    const fix = claim.id === undefined ? "Add it with its PASSKEY or MAC." : "Add it, or correct the console's ID.";
    throw new Refusal("unknown_station", `The station is not under "stations". ${fix}`, name);
  };
}
