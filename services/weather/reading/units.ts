export const hpaPerInHg = 33.863886;
export const mmPerInch = 25.4;
export const mpsPerMph = 0.44704;

export const toCelsius = (fahrenheit: number): number => (fahrenheit - 32) / 1.8;
export const toFahrenheit = (celsius: number): number => celsius * 1.8 + 32;

export function round(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  // Adding zero turns -0 into 0.
  return Math.round(value * scale) / scale + 0;
}
