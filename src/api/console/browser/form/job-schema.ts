import { json } from '../api.js';

/** The part of JSON Schema that the job's schema uses. */
export interface Schema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly default?: unknown;
  readonly const?: unknown;
  readonly enum?: readonly string[];
  readonly items?: Schema;
  readonly properties?: Properties;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
}

export type Properties = Readonly<Record<string, Schema>>;

export interface JobSchema {
  readonly input: Properties;
  /** By `type`. */
  readonly outputs: ReadonlyMap<string, Properties>;
  readonly rest: Properties;
}

const without = (properties: Properties = {}, ...names: string[]): Properties =>
  Object.fromEntries(Object.entries(properties).filter(([name]) => !names.includes(name)));

/** What this service accepts, less the locations, which come from the list of files. The form is made from it. */
export async function loadJobSchema(): Promise<JobSchema> {
  const { components } = await json<{ components: { schemas: Properties } }>('openapi.json');
  const job = components.schemas.JobRequest?.properties ?? {};
  const outputs = (job.outputs?.items?.oneOf ?? []).map(
    ({ properties }) => [String(properties?.type?.const), without(properties, 'type', 'attach')] as const,
  );
  return {
    input: without(job.inputs?.items?.properties, 'source'),
    outputs: new Map(outputs),
    rest: without(job, 'inputs', 'outputs', 'media'),
  };
}
