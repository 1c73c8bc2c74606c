import { isDeepStrictEqual } from 'node:util';

/** Counts the cases of a conformance suite. */
export class Tally {
  private total = 0;
  private readonly failures: string[] = [];

  judge(name: string, passed: boolean, fault = 'does not hold'): void {
    this.total++;
    if (!passed) this.failures.push(`${name}: ${fault}`);
  }

  compare(name: string, actual: unknown, expected: unknown): void {
    this.judge(
      name,
      isDeepStrictEqual(actual, expected),
      `${JSON.stringify(actual)}, expected ${JSON.stringify(expected)}`,
    );
  }

  get result(): { passed: number; total: number; failures: string[] } {
    return { passed: this.total - this.failures.length, total: this.total, failures: this.failures };
  }
}
