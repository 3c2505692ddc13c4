import fc from "fast-check";

// Property tests give the same cases on every run. CROFT_SEED explores others.
fc.configureGlobal({ seed: Number(process.env.CROFT_SEED ?? 1900) });
