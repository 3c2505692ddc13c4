import { runInContainer } from "../../runtime/service.ts";
import { bridgeService } from "./service.ts";

await runInContainer(bridgeService);
