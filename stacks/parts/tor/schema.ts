import { z } from "zod";
import { memoryMb } from "../keys.ts";
import { torOptions } from "./torrc.ts";

export const torSchema = z.strictObject({
  options: torOptions.default({}).describe("More torrc options, each with a value or a list of values"),
  memoryMb: memoryMb(384),
});
