/** One sample from an answer of `/metrics`; `series` is its name, with any labels. */
export async function metric(answer: Promise<Response>, series: string): Promise<number | undefined> {
  const line = (await (await answer).text()).split('\n').find((each) => each.startsWith(`${series} `));
  return line === undefined ? undefined : Number(line.slice(series.length));
}
