// Preloaded into each measured process, which then reports on itself as it ends.
process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())));
