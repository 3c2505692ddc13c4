import type { Command } from "commander";
import { relayService } from "../../services/weather/relay/service.ts";
import { addExamples } from "../conventions.ts";
import { defineService } from "../serve.ts";

export function define(command: Command): void {
  defineService(command, relayService);
  addExamples(
    command,
    "croft serve relay --listen 127.0.0.1:9080",
    "croft serve relay --kafka-brokers 127.0.0.1:9092 --wunderground-enabled",
  );
}
