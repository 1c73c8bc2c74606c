import type { Measurement } from './measure.js';

export const seconds = (value: number): string => `${value.toFixed(value < 10 ? 2 : 1)} s`;
export const times = (ratio: number): string => `${ratio.toFixed(1)}×`;
export const megabytes = ({ peakMegabytes }: Measurement): string => `${Math.round(peakMegabytes)} MB`;

/** Prints Markdown, in the form that the performance page holds. */
export function printTable(title: string, head: readonly string[], rows: readonly (readonly string[])[]): void {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n### ${title}\n\n${lines.join('\n')}`);
}

/** Each contender beside the first. */
export function printRace(title: string, results: Readonly<Record<string, Measurement>>): void {
  const [ours] = Object.values(results);
  const rows = Object.entries(results).map(([name, result]) => [
    name,
    seconds(result.seconds),
    seconds(result.cpuSeconds),
    megabytes(result),
    `${(result.seconds / (ours?.seconds ?? NaN)).toFixed(2)}×`,
  ]);
  printTable(title, ['', 'Time', 'CPU', 'Peak memory', "Time over cuepack's"], rows);
}
