import { z } from "zod";
import { zipSettings } from "../../../services/zip/settings.ts";
import { memoryMb } from "../keys.ts";

export const zipSchema = z.strictObject({ ...zipSettings.omit({ output: true }).shape, memoryMb: memoryMb(768) });
