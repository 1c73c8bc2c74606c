/** How many of the indices below `length` pass `test`, by binary search. All that pass must come before all that fail. */
export function countLeading(length: number, test: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the last of the rising `values` that is at most `value`; -1 if there is none. */
export function lastAtMost(values: ArrayLike<number>, value: number): number {
  return countLeading(values.length, (index) => (values[index] ?? 0) <= value) - 1;
}
