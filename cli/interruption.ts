import { exitStatus } from "./conventions.ts";

/** The first Ctrl-C rolls back, and so does a terminal that closes. Only a second Ctrl-C leaves at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const interrupt = (): void => {
    if (!controller.signal.aborted) console.error("\nInterrupted: rolling back whatever is not yet confirmed.");
    controller.abort();
  };
  process.stderr.on("error", () => {});
  process.on("SIGTERM", interrupt).on("SIGHUP", interrupt);
  let firstPress: number | undefined;
  process.on("SIGINT", () => {
    firstPress ??= performance.now();
    // npx passes on the Ctrl-C that the terminal has already delivered, so one press can arrive twice.
    if (performance.now() - firstPress < 500) return interrupt();
    console.error(
      '\nStopped before the rollback ended. A switch with a revert timer goes back by itself; one without may hold part of the change. Run "croft drift".',
    );
    process.exit(exitStatus.error);
  });
  return controller.signal;
}
