import { contentLimitBytes, type Dweet, fingerprint } from "../dweet/protocol.ts";
import type { KafkaRecord } from "../kafka/producer.ts";
import { credentialName } from "../reading/fields.ts";

const tooLarge = "(too large to keep)";

/** The dweet as it came, so that it can be posted again once the cause is mended. */
export function deadLetter(dweet: Dweet, cause: string): KafkaRecord {
  // A sender that does not encrypt may have put its password in plain sight.
  const text = JSON.stringify(dweet.content, (name, value) => (credentialName.test(name) ? undefined : value));
  const content = Buffer.byteLength(text) <= contentLimitBytes ? JSON.parse(text) : tooLarge;
  const { thing, created } = dweet;
  return { key: thing, value: JSON.stringify({ version: 1, id: fingerprint(dweet), thing, created, cause, content }) };
}

/** For a topic that will not take the whole letter. */
export function withoutContent({ key, value }: KafkaRecord): KafkaRecord {
  return { key, value: JSON.stringify({ ...JSON.parse(value), content: tooLarge }) };
}
