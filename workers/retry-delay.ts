/** Milliseconds to wait after the nth failure: doubling up to `longestSeconds`, less up to a quarter to spread a herd. */
export function retryDelay(failures: number, firstSeconds: number, longestSeconds: number): number {
  const seconds = Math.min(firstSeconds * 2 ** (failures - 1), Math.max(firstSeconds, longestSeconds));
  return Math.ceil(seconds * 1000 * (1 - Math.random() / 4));
}
