import type { ResourceType } from "./pulumi/dynamic.ts";

type Provider = Readonly<Record<string, (...args: never[]) => Promise<unknown>>>;

const providers: Readonly<Record<ResourceType, () => Promise<{ provider: Provider }>>> = {
  Switch: () => import("./switch/provider.ts"),
  KafkaTopic: () => import("./parts/kafka/topic-provider.ts"),
};

/** Called by the code that `dynamic.ts` leaves in the state. Its name and its arguments can never change. */
export async function call(type: ResourceType, method: string, args: never[]): Promise<unknown> {
  const { provider } = await providers[type]();
  try {
    // gRPC refuses an undefined value, which JSON leaves out.
    return JSON.parse(JSON.stringify((await provider[method]?.(...args)) ?? {}));
  } catch (error) {
    // Pulumi prints the stack after the message, which says all that a user needs.
    if (error instanceof Error && !process.env.CROFT_DEBUG) error.stack = "";
    throw error;
  }
}
