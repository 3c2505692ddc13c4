import type { Command } from "commander";
import { bridgeService } from "../../services/weather/bridge/service.ts";
import { addExamples } from "../conventions.ts";
import { defineService } from "../serve.ts";

export function define(command: Command): void {
  defineService(command, bridgeService);
  addExamples(command, "croft serve bridge --dweet-hub http://127.0.0.1:9081 --kafka-brokers 127.0.0.1:9092");
}
