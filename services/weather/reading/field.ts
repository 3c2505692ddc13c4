import { hpaPerInHg, mmPerInch, mpsPerMph, toFahrenheit } from "./units.ts";

export type WindUnit = "m/s" | "km/h";

/** What a field that a console sends means. */
export interface Field {
  /** The measurement, by its name in the table of sensors or at Weather Underground. */
  readonly name: string;
  /** When two fields give one measurement, the lower rank wins. */
  readonly rank: number;
  /** For a field that is not a plain number. Undefined is no measurement. */
  readonly read?: (text: string) => number | undefined;
  readonly convert?: (value: number, windUnit: WindUnit) => number;
  /** Consumers know it from `extra`, so it stays there although `values` has it too. */
  readonly staysInExtra?: boolean;
  /** A second measurement that it gives, whether or not it wins the first. */
  readonly also?: string;
}

/** By the name that is sent, in lower case. */
export type Fields = ReadonlyMap<string, Field>;

export type FieldRow = readonly [sent: string, name: string, how?: Omit<Field, "name" | "rank">];

export function ranked(rank: number, rows: readonly FieldRow[]): [string, Field][] {
  return rows.map(([sent, name, how]) => [sent.toLowerCase(), { name, rank, ...how }]);
}

type How = Pick<Field, "read" | "convert">;

const choice = (values: Readonly<Record<string, number>>): How => {
  const byText = new Map(Object.entries(values));
  return { read: (text) => byText.get(text) };
};

/** Other values, such as Ambient's 2 for a leak sensor that is out of reach, say nothing. */
export const flag = choice({ 0: 0, 1: 1 });
export const lowAtZero = choice({ 0: 1, 1: 0 });
/** 6 is mains power. */
export const level = choice({ 0: 0, 1: 20, 2: 40, 3: 60, 4: 80, 5: 100, 6: 100 });

export const inMm: How = { convert: (mm) => mm / mmPerInch };
export const inHpa: How = { convert: (hpa) => hpa / hpaPerInHg };
export const inMps: How = { convert: (mps) => mps / mpsPerMph };
export const inCelsius: How = { convert: toFahrenheit };
