import { nameOf, readText } from "../../files/text.ts";
import { type MrouteOptions, type MrouteTable, parseMroute } from "./mroute.ts";

/** Reads saved `show ip mroute` output from a file, or from standard input for `-`. */
export function readMroute(file: string, options?: MrouteOptions): MrouteTable {
  const text = readText(file);
  try {
    return parseMroute(text, options);
  } catch (error) {
    throw new Error(`${nameOf(file)}: ${(error as Error).message}`, { cause: error });
  }
}
