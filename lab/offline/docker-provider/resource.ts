import { isDeepStrictEqual } from "node:util";
import type Docker from "dockerode";
import type { z } from "zod";

export type Properties = Readonly<Record<string, unknown>>;

/** One kind of Docker resource. Its state is its inputs, with what the engine says laid over them. */
export interface Resource<Inputs = Properties> {
  /** Strict: what is not here is refused. */
  readonly inputs: z.ZodObject & z.ZodType<Inputs>;
  /** The inputs that `update` can change. Any other change replaces the resource. */
  readonly updatable?: readonly string[];
  /** Resolves to the id. */
  create(docker: Docker, inputs: Inputs): Promise<string>;
  /** What the engine says now. Rejects with status 404 if the resource is gone. */
  observe(docker: Docker, id: string, inputs: Inputs): Promise<Properties>;
  update?(docker: Docker, id: string, inputs: Inputs): Promise<void>;
  remove(docker: Docker, id: string, inputs: Inputs): Promise<void>;
}

/** What the engine sends, in a preview, for a value that another resource has yet to give. */
export const unknownValue = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

export interface Refusal {
  readonly property: string;
  readonly reason: string;
}

/** What the stand-in cannot do as asked. Passing over it would let a program work here and fail for its users. */
export function refusals(schema: z.ZodType, inputs: Properties): Refusal[] {
  const issues = schema.safeParse(inputs, { reportInput: true }).error?.issues ?? [];
  const advice = "Name a folder with the official plugins in CROFT_PLUGINS.";
  return issues.flatMap((issue) => {
    if (issue.input === unknownValue) return [];
    const unknownKeys = issue.code === "unrecognized_keys";
    const paths = unknownKeys ? issue.keys.map((key) => [...issue.path, key]) : [issue.path];
    return paths.map((path) => {
      const property = path.join(".");
      const what = unknownKeys ? `"${property}"` : `this value of "${property}" (${issue.message})`;
      return { property, reason: `The lab's stand-in Docker provider does not implement ${what}. ${advice}` };
    });
  });
}

export function diff(
  resource: Resource,
  state: Properties,
  inputs: Properties,
): Record<"changed" | "replacing", string[]> {
  const changed = Object.keys(resource.inputs.shape).filter((key) => !isDeepStrictEqual(state[key], inputs[key]));
  return { changed, replacing: changed.filter((key) => !resource.updatable?.includes(key)) };
}

/** `work`'s result, or nothing if the engine answers with this status: 404 for "gone", 304 for "it is so already". */
export async function unless<T>(status: 304 | 404, work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if ((error as { statusCode?: number }).statusCode === status) return undefined;
    throw error;
  }
}
