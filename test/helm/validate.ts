import { ScaledObject } from '@kubernetes-models/keda/keda.sh/v1alpha1/ScaledObject';
import { Deployment } from 'kubernetes-models/apps/v1/Deployment';
import { StatefulSet } from 'kubernetes-models/apps/v1/StatefulSet';
import { HorizontalPodAutoscaler } from 'kubernetes-models/autoscaling/v2/HorizontalPodAutoscaler';
import { Ingress } from 'kubernetes-models/networking.k8s.io/v1/Ingress';
import { NetworkPolicy } from 'kubernetes-models/networking.k8s.io/v1/NetworkPolicy';
import { PodDisruptionBudget } from 'kubernetes-models/policy/v1/PodDisruptionBudget';
import { PersistentVolumeClaim } from 'kubernetes-models/v1/PersistentVolumeClaim';
import { Pod } from 'kubernetes-models/v1/Pod';
import { Secret } from 'kubernetes-models/v1/Secret';
import { Service } from 'kubernetes-models/v1/Service';
import { ServiceAccount } from 'kubernetes-models/v1/ServiceAccount';
import * as z from 'zod';
import type { Manifest } from './helm.js';

const MODELS: Readonly<Record<string, { prototype: { validate(): void } }>> = {
  Deployment,
  HorizontalPodAutoscaler,
  Ingress,
  NetworkPolicy,
  PersistentVolumeClaim,
  Pod,
  PodDisruptionBudget,
  ScaledObject,
  Secret,
  Service,
  ServiceAccount,
  StatefulSet,
};

const labels = z.record(z.string(), z.string());

/** The models have no ServiceMonitor, so this is the part of it that the chart uses. */
const serviceMonitor = z.strictObject({
  apiVersion: z.literal('monitoring.coreos.com/v1'),
  kind: z.literal('ServiceMonitor'),
  metadata: z.strictObject({ name: z.string(), namespace: z.string(), labels }),
  spec: z.strictObject({
    selector: z.strictObject({ matchLabels: labels }),
    endpoints: z.array(
      z.strictObject({
        port: z.string(),
        path: z.string(),
        interval: z.string(),
        authorization: z
          .strictObject({ type: z.string(), credentials: z.strictObject({ name: z.string(), key: z.string() }) })
          .optional(),
      }),
    ),
  }),
});

export type ServiceMonitor = z.output<typeof serviceMonitor>;

/** `value`, with the path of each key put in `unread` until something reads that key. */
function watched(value: unknown, place: string, unread: Set<string>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item, index) => watched(item, `${place}[${index}]`, unread));
  const copy = {};
  for (const [key, item] of Object.entries(value)) {
    const path = `${place}.${key}`;
    unread.add(path);
    const inner = watched(item, path, unread);
    Object.defineProperty(copy, key, { enumerable: true, get: () => (unread.delete(path), inner) });
  }
  return copy;
}

/**
 * Throws unless an object fits Kubernetes's schema for its kind. The schemas allow any further key, but a validator
 * reads every key that it knows, so one that is left unread is misspelt.
 */
export function validate(object: Manifest): void {
  if (object.kind === 'ServiceMonitor') return void serviceMonitor.parse(object);
  const model = MODELS[object.kind];
  if (!model) throw new Error(`there is no schema for ${object.kind}`);
  const unread = new Set<string>();
  model.prototype.validate.call(watched(object, object.kind, unread));
  if (unread.size > 0) throw new Error(`unknown keys: ${[...unread].join(', ')}`);
}
