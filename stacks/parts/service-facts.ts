import type { z } from "zod";
import { isRecord } from "../../files/record.ts";
import type { Facts, Part } from "./part.ts";

/** Keys that reach no service as they are written: the stack acts on them, or rewrites them. */
const stackKeys = /^(publish|monitor|memoryMb|(.+\.)?ca)$/;

function* leaves(value: unknown, path: string): Generator<[string, string]> {
  if (isRecord(value)) for (const [key, item] of Object.entries(value)) yield* leaves(item, `${path}.${key}`);
  else if (value !== undefined) yield [path, JSON.stringify(value)];
}

/** The `facts` of a part that hands its keys to a service as settings.json. `filledIn` are those that the stack sets. */
export function serviceFacts(
  schema: { shape: Readonly<Record<string, z.ZodType>> },
  filledIn?: RegExp,
): Part<Record<string, unknown>>["facts"] {
  const flatten = (settings: Record<string, unknown>): Facts =>
    Object.fromEntries(
      Object.entries(schema.shape)
        // A container of an earlier croft lacks the newer keys, which is no drift while they have their defaults.
        .flatMap(([key, type]) => [...leaves(settings[key] ?? type.safeParse(undefined).data, key)])
        .filter(([path]) => !stackKeys.test(path) && !filledIn?.test(path)),
    );
  return (settings, files) => ({
    written: flatten(settings),
    deployed: flatten(JSON.parse(files["settings.json"] ?? "{}")),
  });
}
