import { runInContainer } from "../../runtime/service.ts";
import { relayService } from "./service.ts";

await runInContainer(relayService);
