import { z } from "zod";
import { parseInterfaceRange } from "../ios/interface-name.ts";
import { highestVlan, parseNumberList } from "../ios/number-list.ts";

const vlanId = z.int().min(1).max(highestVlan);
const usableVlan = vlanId.refine((id) => id < 1002 || id > 1005, "IOS reserves VLANs 1002 to 1005: choose another");
const listForm = "list VLANs from 1 to 4094, such as [2, 6, 10-20], or write all";
const vlanRange = z.string().refine((text) => (parseNumberList(text)?.[0] ?? 0) > 0, listForm);

const port = z
  .strictObject({
    description: z
      .string()
      .regex(/^(?!\s*$)[^\p{C}\p{Zl}\p{Zp}]{1,200}$/u, "give up to 200 characters on one line")
      .optional()
      .describe("What is plugged in"),
    vlan: usableVlan.optional().describe("Make it an access port in this VLAN"),
    trunk: z
      .union(
        [
          z.literal("all"),
          z
            .array(z.union([vlanId, vlanRange]))
            .min(1)
            .max(highestVlan),
        ],
        { error: listForm },
      )
      .optional()
      .describe("Make it a trunk that carries these VLANs and no others, such as `[2, 6, 10-20]`, or `all`"),
    native: usableVlan.optional().describe("The trunk's untagged VLAN"),
    shutdown: z.boolean().optional().describe("Turn it off, or with false, on. Without this key it stays as it is"),
  })
  .refine(({ vlan, trunk }) => vlan === undefined || trunk === undefined, 'give "vlan" or "trunk", not both')
  .refine(({ native, trunk }) => native === undefined || trunk !== undefined, '"native" needs "trunk"');

const isPorts = (typed: string): boolean =>
  parseInterfaceRange(typed)?.every((name) => /Ethernet|GigE|^Port-channel/.test(name)) ?? false;

export const ports = z.record(z.string().refine(isPorts), port, {
  error: ({ code }) =>
    code === "invalid_key" ? "name a port or a range, such as Gi1/0/24, Gi1/0/1-8 or Po1" : undefined,
});

export type Port = z.output<typeof port>;
