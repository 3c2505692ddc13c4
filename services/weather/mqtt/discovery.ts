// What tells Home Assistant of a sensor: one retained message for each, which names the station as its device.
import { hash } from "node:crypto";
import { kinds } from "../reading/kinds.ts";
import type { Sensor } from "../reading/sensors.ts";
import type { MqttSettings } from "./settings.ts";
import { relayAvailability, stateTopic, stationAvailability } from "./topics.ts";

export interface Message {
  readonly topic: string;
  readonly payload: string;
}

/** Home Assistant ignores an id with other characters. The hash keeps "a b" and "a.b" apart. */
function deviceId(topic: string, station: string): string {
  return `croft_${station.replace(/[^\w-]/g, "_")}_${hash("sha256", stateTopic(topic, station)).slice(0, 8)}`;
}

/** `None` makes a sensor unknown when a reading lacks it. With nothing, the old number would stay. */
function valueTemplate({ key, inValues, kind }: Sensor): string {
  // Not `value_json.values`, which is a method of every dictionary.
  const value = `value_json['${inValues ? "values" : "metric"}'].get('${key}')`;
  if (kind.states !== undefined) return `{{ {0: 'OFF', 1: 'ON'}.get(${value}) }}`;
  if (kind === kinds.instant) return `{% set at = ${value} %}{{ None if at is none else at | timestamp_utc }}`;
  return `{{ ${value} }}`;
}

export function discoveryMessage({ topic, discoveryPrefix }: MqttSettings, station: string, sensor: Sensor): Message {
  const device = deviceId(topic, station);
  const { unit, deviceClass, stateClass, states, diagnostic } = sensor.kind;
  const config = {
    name: sensor.label,
    unique_id: `${device}_${sensor.key}`,
    state_topic: stateTopic(topic, station),
    value_template: valueTemplate(sensor),
    device_class: deviceClass,
    state_class: stateClass,
    unit_of_measurement: unit,
    entity_category: diagnostic && "diagnostic",
    // Not `expire_after`, which a retained state would start afresh, bringing a dead station back.
    availability: [{ topic: relayAvailability(topic) }, { topic: stationAvailability(topic, station) }],
    availability_mode: "all",
    device: { identifiers: [device], name: station, model: "Weather station" },
    origin: { name: "croft" },
  };
  const platform = states === undefined ? "sensor" : "binary_sensor";
  return { topic: `${discoveryPrefix}/${platform}/${device}/${sensor.key}/config`, payload: JSON.stringify(config) };
}
