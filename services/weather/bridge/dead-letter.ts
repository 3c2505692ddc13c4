import { contentLimitBytes, type Dweet, fingerprint } from "../dweet/protocol.ts";
import type { KafkaRecord } from "../kafka/producer.ts";
import { credentialName } from "../reading/fields.ts";

/** The dweet as it came, so that it can be posted again once the cause is mended. */
export function deadLetter(dweet: Dweet, cause: string): KafkaRecord {
  // A sender that does not encrypt may have put its password in plain sight.
  const text = JSON.stringify(dweet.content, (name, value) => (credentialName.test(name) ? undefined : value));
  const content = Buffer.byteLength(text) <= contentLimitBytes ? JSON.parse(text) : "(too large to keep)";
  const { thing, created } = dweet;
  return { key: thing, value: JSON.stringify({ version: 1, id: fingerprint(dweet), thing, created, cause, content }) };
}
