import { type Interface, readInterface } from "../config/interfaces.ts";
import type { Device } from "../device.ts";
import { type Action, type Context, InvalidInput, type Output, targetStanzas } from "./context.ts";
import type { Input } from "./grammar.ts";

/** What a command does to one interface of those that are selected. */
export type Change = (port: Interface, input: Input, device: Device) => Output;

export const primaryAddress = /^(no ip address|ip address (?!.* secondary$))/;

export const selectedPorts = (context: Context): Interface[] =>
  targetStanzas(context).map((stanza) => readInterface(stanza, context.device.vlans));

export const onEach =
  (change: Change): Action =>
  (context, input) =>
    selectedPorts(context)
      .flatMap((port) => change(port, input, context.device) ?? [])
      .join("\n");

/** A layer-2 port has no addresses, and no commands for them. */
export const routed = (change: Change): Action =>
  onEach((port, input, device) => {
    if (port.layer2) throw new InvalidInput(input.words.length - 1);
    return change(port, input, device);
  });
