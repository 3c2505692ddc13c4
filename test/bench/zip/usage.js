// Preloaded into each measured process, which then reports on itself as it ends.
// JavaScript, so that the measuring does not itself load the type stripper.
process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())));
