export * from "../../stacks/docker/fitness/finding.ts";
