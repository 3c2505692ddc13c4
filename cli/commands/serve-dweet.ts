import type { Command } from "commander";
import { dweetService } from "../../services/weather/dweet/service.ts";
import { addExamples } from "../conventions.ts";
import { defineService } from "../serve.ts";

export function define(command: Command): void {
  defineService(command, dweetService);
  addExamples(command, "croft serve dweet --listen 127.0.0.1:9081");
}
