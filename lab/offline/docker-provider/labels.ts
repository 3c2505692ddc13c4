import { z } from "zod";

export const labels = z.array(z.strictObject({ label: z.string(), value: z.string() })).optional();

export function labelMap(list: z.output<typeof labels> = []): Record<string, string> {
  return Object.fromEntries(list.map(({ label, value }) => [label, value]));
}
