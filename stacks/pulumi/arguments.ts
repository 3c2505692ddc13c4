import { type Input, RunError } from "@pulumi/pulumi";
import { z } from "zod";
import { examine, formatProblems, type Problem } from "../file/problems.ts";

/** Settings in which any value, a password above all, may be a Pulumi output. */
export type Inputs<Settings> = { [Key in keyof Settings]: Inputs<Settings[Key]> | Input<Settings[Key]> };

/** The keys in `Plain` decide which resources exist, so they have to be known at once. The rest may be outputs. */
export type WithInputs<Settings, Plain extends keyof Settings> = Pick<Settings, Plain> & Inputs<Omit<Settings, Plain>>;

export function refuse(problems: readonly Problem[], component: string): never {
  throw new RunError(formatProblems(problems, () => component));
}

/** Checks a component's arguments, for programs that pass them without a stack file. */
export function validate<Schema extends z.ZodType>(schema: Schema, args: unknown, component: string): z.output<Schema> {
  const outcome = examine(schema, args);
  return "problems" in outcome ? refuse(outcome.problems, component) : outcome.data;
}

/** Parts a component's `own` arguments, checked now, from its service's `settings`, checked once they are known. */
export function splitArgs<Shape extends z.ZodRawShape, Own extends keyof Shape & string, Args extends object>(
  schema: z.ZodObject<Shape, z.core.$strict>,
  ownKeys: readonly Own[],
  args: Args,
  component: string,
): { own: z.output<z.ZodObject<Pick<Shape, Own>>>; settings: Omit<Args, Own> } {
  const isOwn = ([key]: [string, unknown]): boolean => (ownKeys as readonly string[]).includes(key);
  const ownSchema = z.object(Object.fromEntries(Object.entries(schema.shape).filter(isOwn)) as Pick<Shape, Own>);
  const settings = Object.fromEntries(Object.entries(args).filter((entry) => !isOwn(entry))) as Omit<Args, Own>;
  return { own: validate(ownSchema, args, component), settings };
}
