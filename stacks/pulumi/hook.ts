import { type Input, output, ResourceHook, type ResourceHookFunction, type Unwrap } from "@pulumi/pulumi";

const uses = new Map<string, number>();

/** Pulumi names the hook when it fails, and refuses two of one name, as namesakes on two Docker hosts would have. */
export function namedHook(name: string, work: ResourceHookFunction): ResourceHook {
  const count = (uses.get(name) ?? 0) + 1;
  uses.set(name, count);
  return new ResourceHook(count === 1 ? name : `${name} (${count})`, work);
}

/** An input's value, secrets included. For hooks, which no preview runs: in a preview this may never resolve. */
export function known<Value>(input: Input<Value>): Promise<Unwrap<Value>> {
  return new Promise((resolve) => output(input).apply(resolve));
}
