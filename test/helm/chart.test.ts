import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { ILabelSelector } from '@kubernetes-models/apimachinery/apis/meta/v1/LabelSelector';
import type { IDeployment } from 'kubernetes-models/apps/v1/Deployment';
import type { INetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1/NetworkPolicy';
import type { IPodDisruptionBudget } from 'kubernetes-models/policy/v1/PodDisruptionBudget';
import type { IService } from 'kubernetes-models/v1/Service';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { SETTING_NAMES } from '../../src/queue/settings.js';
import { describeNeeding } from '../support/needs.js';
import { CHART, helm, Release } from './helm.js';
import { validate } from './validate.js';

const ON_S3 = { storage: { url: 's3://work/cuepack' } };
const peer = (name: string) => ({ namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': name } } });
const SPREAD = [{ maxSkew: 1, topologyKey: 'kubernetes.io/hostname', whenUnsatisfiable: 'ScheduleAnyway' }];
const PLACED = { nodeSelector: { pool: 'media' }, tolerations: [{ key: 'media', operator: 'Exists' }] };

/** Between them, these take every branch of the templates. */
const SET_UPS = {
  plain: {},
  production: {
    ...ON_S3,
    image: { repository: 'registry.example.com/cuepack', digest: `sha256:${'0'.repeat(64)}` },
    imagePullSecrets: [{ name: 'pull' }],
    s3: { region: 'eu-west-1', endpoint: 'https://s3.example.com', existingSecret: 'bucket' },
    redis: { enabled: false },
    externalRedis: { existingSecret: 'queue', sentinelPasswordKey: 'sentinel', caSecret: 'authority' },
    auth: { existingSecret: 'keys' },
    webhooks: { existingSecret: 'hooks' },
    api: { ...PLACED, hpa: { enabled: true }, topologySpreadConstraints: SPREAD, priorityClassName: 'high' },
    worker: { keda: { enabled: true }, podLabels: { team: 'ingest' }, podAnnotations: { note: 'yes' } },
    serviceAccount: { annotations: { role: 'packager' } },
    service: { annotations: { note: '1' } },
    ingress: { enabled: true, host: 'subs.example.com', tlsSecret: 'tls', className: 'edge', annotations: { a: '0' } },
    networkPolicy: { apiFrom: [peer('edge')], metricsFrom: [peer('monitoring')], egress: [{ ports: [{ port: 443 }] }] },
    serviceMonitor: { enabled: true, labels: { release: 'prometheus' }, apiKeySecretKey: 'scraper' },
  },
  'shared volume': {
    storage: { volume: { accessMode: 'ReadWriteMany', storageClass: 'nfs' } },
    redis: { ...PLACED, existingSecret: 'queue', storageClass: 'fast' },
    auth: { allowAnonymous: true },
    worker: { hpa: { enabled: true } },
    settings: { CUEPACK_FILE_ROOTS: ['/media/in', '/media/out'] },
    extraVolumes: [{ name: 'media', persistentVolumeClaim: { claimName: 'media' } }],
    extraVolumeMounts: [{ name: 'media', mountPath: '/media' }],
    extraEnv: [{ name: 'TZ', value: 'UTC' }],
    networkPolicy: { egress: [{ ports: [{ port: 443 }] }] },
    serviceMonitor: { enabled: true },
    podDisruptionBudget: { maxUnavailable: '25%' },
  },
  bare: {
    storage: { volume: { existingClaim: 'mine' } },
    redis: { enabled: false },
    externalRedis: { url: 'redis://queue.example.com' },
    serviceAccount: { create: false },
    networkPolicy: { enabled: false },
    podDisruptionBudget: { enabled: false },
    ingress: { enabled: true, host: 'subs.example.com' },
  },
};
type SetUp = keyof typeof SET_UPS;

function selected(release: Release, { matchLabels = {}, matchExpressions = [] }: ILabelSelector): string[] {
  const matches = (labels: Record<string, string>): boolean =>
    Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
    matchExpressions.every(({ key, operator, values }) => operator === 'In' && values!.includes(labels[key]!));
  return [...release.pods].filter(([, { labels }]) => matches(labels)).map(([component]) => component);
}

describeNeeding(['helm'], 'the chart', () => {
  const releases = {} as Record<SetUp, Release>;

  beforeAll(async () => {
    for (const name of Object.keys(SET_UPS) as SetUp[]) releases[name] = await Release.render(SET_UPS[name]);
  });

  describe.each(Object.keys(SET_UPS) as SetUp[])('set up as %s', (name) => {
    it('passes helm lint --strict', async () => {
      const { status, stdout } = await helm(['lint', '--strict', CHART], SET_UPS[name]);
      expect(status, stdout).toBe(0);
    });

    it("renders objects that fit Kubernetes's schemas, with no unknown key", () => {
      for (const object of releases[name].objects) expect(() => validate(object), object.metadata.name).not.toThrow();
    });

    it('runs every pod restricted, with a read-only root, resources, and the volumes that it mounts', () => {
      for (const { spec } of releases[name].pods.values()) {
        expect(spec).toMatchObject({
          automountServiceAccountToken: false,
          securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
        });
        const { securityContext, resources, volumeMounts = [] } = spec.containers[0]!;
        expect(securityContext).toEqual({
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ['ALL'] },
        });
        expect([resources?.requests?.cpu, resources?.limits?.memory]).not.toContain(undefined);
        const fromClaimTemplate = spec.containers[0]!.name === 'redis' ? ['data'] : [];
        expect(volumeMounts.map((each) => each.name)).toEqual(
          spec.volumes?.map((each) => each.name) ?? fromClaimTemplate,
        );
      }
    });

    it("selects with each Service, budget and policy its own component's pods, and no others", () => {
      const release = releases[name];
      const selectors = [
        ...release.all<IService>('Service').map((each) => [each, { matchLabels: each.spec!.selector }] as const),
        ...release.all<IDeployment>('Deployment').map((each) => [each, each.spec!.selector] as const),
        ...release.all<IPodDisruptionBudget>('PodDisruptionBudget').map((each) => [each, each.spec!.selector] as const),
        ...release.all<INetworkPolicy>('NetworkPolicy').map((each) => [each, each.spec!.podSelector] as const),
      ];
      for (const [{ metadata }, selector] of selectors) {
        expect(selected(release, selector!)).toEqual([metadata!.name!.replace('subs-cuepack-', '')]);
      }
    });
  });

  it('would notice a misspelt key and a wrong type', () => {
    const text = JSON.stringify(releases.plain.one('Deployment', 'api'));
    const changed = (from: string, to: string) => () => validate(JSON.parse(text.replace(from, to)) as never);
    expect(changed('readinessProbe', 'readynessProbe')).toThrow('containers[0].readynessProbe');
    expect(changed('"replicas":1', '"replicas":"1"')).toThrow('replicas');
  });

  it('keeps pods that share a one-node volume together, without blocking a drain, and frees them otherwise', () => {
    for (const component of ['api', 'worker']) {
      const { podAffinity } = releases.plain.pods.get(component)!.spec.affinity!;
      const [term] = podAffinity!.requiredDuringSchedulingIgnoredDuringExecution!;
      expect(term!.topologyKey).toBe('kubernetes.io/hostname');
      expect(selected(releases.plain, term!.labelSelector!)).toEqual(['api', 'worker']);
      const budgets = (['plain', 'production', 'shared volume'] as const).map(
        (name) => releases[name].one<IPodDisruptionBudget>('PodDisruptionBudget', component).spec!.maxUnavailable,
      );
      expect(budgets).toEqual(['100%', 1, '25%']);
      expect(releases.production.pods.get(component)!.spec.affinity).toBeUndefined();
    }
  });

  it('lets a drain evict pods that are not ready', () => {
    const budgets = releases.plain.all<IPodDisruptionBudget>('PodDisruptionBudget');
    expect(budgets.map(({ spec }) => spec!.unhealthyPodEvictionPolicy)).toEqual(['AlwaysAllow', 'AlwaysAllow']);
  });

  it('lets only the API and the workers reach Redis, and the test pod reach an API that is fenced in', () => {
    const peersOf = (release: Release, component: string) =>
      release.one<INetworkPolicy>('NetworkPolicy', component).spec!.ingress![0]!.from!;
    expect(selected(releases.plain, peersOf(releases.plain, 'redis')[0]!.podSelector!)).toEqual(['api', 'worker']);
    const [edge, monitoring, own] = peersOf(releases.production, 'api');
    expect([edge, monitoring]).toEqual([peer('edge'), peer('monitoring')]);
    expect(selected(releases.production, own!.podSelector!)).toEqual(['test']);
  });

  it('leaves the number of pods to an autoscaler, and makes no Secret, volume or Redis that it is given', () => {
    const { production } = releases;
    expect(production.all<IDeployment>('Deployment').map(({ spec }) => spec!.replicas)).toEqual([undefined, undefined]);
    expect(['Secret', 'PersistentVolumeClaim', 'StatefulSet'].flatMap((kind) => production.all(kind))).toEqual([]);
  });

  it('gives a pod longer to end than its running jobs get', async () => {
    const { pods } = await Release.render({ settings: { CUEPACK_SHUTDOWN_SECONDS: 600 } });
    expect(pods.get('worker')!.spec.terminationGracePeriodSeconds).toBe(615);
  });

  it('says in its notes how to reach the API, and what the set-up cannot do', async () => {
    const { stdout } = await helm(['install', 'subs', CHART, '--dry-run=client', '--namespace', 'media']);
    const notes = stdout.slice(stdout.indexOf('NOTES:'));
    expect(notes).toContain("kubectl --namespace media get secret subs-cuepack-secrets -o jsonpath='{.data.api-keys}'");
    expect(notes).toContain('port-forward service/subs-cuepack-api 8080:80');
    expect(notes).toContain('all run on one node');
  });

  const ONE_NODE = 'needs several nodes, but a ReadWriteOnce volume is on one: set storage.url';
  const scaled = { enabled: true };
  const external = (externalRedis: object) => ({ redis: { enabled: false }, externalRedis });

  it.each<[string, object]>([
    [`api.hpa ${ONE_NODE}`, { api: { hpa: scaled } }],
    [`worker.hpa ${ONE_NODE}`, { worker: { hpa: scaled } }],
    [`worker.keda ${ONE_NODE}`, { worker: { keda: scaled } }],
    [`worker.topologySpreadConstraints ${ONE_NODE}`, { worker: { topologySpreadConstraints: SPREAD } }],
    [`api.affinity.podAntiAffinity ${ONE_NODE}`, { api: { affinity: { podAntiAffinity: { any: [] } } } }],
    [`differs from api.nodeSelector ${ONE_NODE}`, { worker: PLACED }],
    ['both name the storage', { storage: { ...ON_S3.storage, volume: { existingClaim: 'mine' } } }],
    ['externalRedis would be ignored', { externalRedis: { url: 'redis://queue' } }],
    ['need a Redis', external({})],
    ['both name the Redis', external({ url: 'redis://queue', existingSecret: 'queue' })],
    ['sentinelPasswordKey is a key of', external({ url: 'redis://queue', sentinelPasswordKey: 'sentinel' })],
    ['must be twice redis.maxmemoryMb', { redis: { maxmemoryMb: 513 } }],
    ['exclude each other', { auth: { apiKeys: ['key'], allowAnonymous: true } }],
    ['ingress.host is needed', { ingress: { enabled: true } }],
    ['would fight', { ...ON_S3, worker: { hpa: scaled, keda: scaled } }],
    ['worker.keda.minReplicas is more than', { ...ON_S3, worker: { keda: { ...scaled, minReplicas: 11 } } }],
    ['requests.cpu, which is not set', { ...ON_S3, api: { hpa: scaled, resources: { requests: { cpu: null } } } }],
    ['must be at least 3328Mi', { settings: { CUEPACK_CONCURRENCY: 3 } }],
    ['must be at least 2304Mi', { worker: { resources: { limits: { memory: '2.4G' } } } }],
    ['names /media, but extraVolumeMounts mounts nothing', { settings: { CUEPACK_FILE_ROOTS: '/media' } }],
    ["'replica' not allowed", { worker: { replica: 3 } }],
    ["'CUEPACK_ALLOWED_HOST' not allowed", { settings: { CUEPACK_ALLOWED_HOST: 'example.com' } }],
    ['/storage/url', { storage: { url: 'gs://work' } }],
    ['/worker/keda/minReplicas', { worker: { keda: { minReplicas: 0 } } }],
    ['/podDisruptionBudget/maxUnavailable', { podDisruptionBudget: { maxUnavailable: 0 } }],
  ])('refuses to render, saying "%s"', async (reason, values) => {
    await expect(Release.render(values)).rejects.toThrow(reason);
  });
});

describe("the chart's files", () => {
  const read = (file: string): unknown => parse(readFileSync(path.join(CHART, file), 'utf8'));

  it("carry the package's version", () => {
    const { version } = read('../../package.json') as { version: string };
    expect(read('Chart.yaml')).toMatchObject({ version, appVersion: version });
  });

  it('allow every setting but those that the chart sets itself', () => {
    const { properties } = read('values.schema.json') as { properties: { settings: { properties: object } } };
    const own = /^(?:PORT|HOST|REDIS_URL)$|_(?:CA_FILE|PASSWORD|DATA_DIR|STORAGE|API_KEYS|ANONYMOUS|SECRET)$/;
    expect(Object.keys(properties.settings.properties).sort()).toEqual(
      SETTING_NAMES.filter((name) => !own.test(name)).sort(),
    );
  });
});
