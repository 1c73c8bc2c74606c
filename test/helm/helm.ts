import path from 'node:path';
import type { IObjectMeta } from '@kubernetes-models/apimachinery/apis/meta/v1/ObjectMeta';
import type { IDeployment } from 'kubernetes-models/apps/v1/Deployment';
import type { IStatefulSet } from 'kubernetes-models/apps/v1/StatefulSet';
import type { IPod } from 'kubernetes-models/v1/Pod';
import type { IPodSpec } from 'kubernetes-models/v1/PodSpec';
import { parseAllDocuments } from 'yaml';
import { type Ran, run } from '../support/cli.js';
import { findTool } from '../support/needs.js';

export const CHART = path.resolve(import.meta.dirname, '../../helm/cuepack');

export interface Manifest {
  readonly apiVersion: string;
  readonly kind: string;
  readonly metadata: IObjectMeta;
}

/** Runs helm with `values` as its values file. It is given no cluster to talk to. */
export const helm = (args: readonly string[], values: object = {}): Promise<Ran> =>
  run(findTool('helm')!, [...args, '--values', '-'], {
    input: JSON.stringify(values),
    env: { KUBECONFIG: '/dev/null' },
  });

/** What the chart renders for a release named `subs`, whose objects are therefore `subs-cuepack-…`. */
export class Release {
  private constructor(readonly objects: readonly Manifest[]) {}

  static async render(values: object = {}): Promise<Release> {
    const { status, stdout, stderr } = await helm(['template', 'subs', CHART, '--namespace', 'media'], values);
    if (status !== 0) throw new Error(stderr);
    // Kubernetes reads YAML 1.1, where a bare `yes` is a boolean.
    const documents = parseAllDocuments(stdout, { version: '1.1' });
    const [fault] = documents.flatMap(({ errors }) => errors);
    if (fault) throw fault;
    return new Release(documents.map((each) => each.toJS() as Manifest | null).filter((each) => each !== null));
  }

  all<T = Manifest>(kind: string): T[] {
    return this.objects.filter((each) => each.kind === kind) as T[];
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the kind says what the type is.
  one<T = Manifest>(kind: string, component: string): T {
    const found = this.all(kind).find(({ metadata }) => metadata.name === `subs-cuepack-${component}`);
    if (!found) throw new Error(`there is no ${kind} for ${component}`);
    return found as T;
  }

  /** Every pod that the release would have, by its component. */
  get pods(): Map<string, { labels: Record<string, string>; spec: IPodSpec }> {
    const workloads = [...this.all<IDeployment>('Deployment'), ...this.all<IStatefulSet>('StatefulSet')];
    const pods = [...workloads.map(({ spec }) => spec!.template), ...this.all<IPod>('Pod')];
    return new Map(
      pods.map(({ metadata, spec }) => {
        const labels = metadata!.labels!;
        return [labels['app.kubernetes.io/component']!, { labels, spec: spec! }];
      }),
    );
  }
}
