import { render } from "../../network/emulator/templates.ts";
import { hosts } from "./hosts.ts";

/** Fills in a file of templates/emulator/lab. Each can loop over the hosts. */
export const fill = (name: string, view: object = {}): string => `${render(`lab/${name}`, { hosts, ...view })}\n`;
