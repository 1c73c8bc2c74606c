import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { IContainer } from 'kubernetes-models/v1/Container';
import type { IProbe } from 'kubernetes-models/v1/Probe';
import type { ISecret } from 'kubernetes-models/v1/Secret';
import type { ISecretKeySelector } from 'kubernetes-models/v1/SecretKeySelector';
import type { IService } from 'kubernetes-models/v1/Service';
import { CLI, run } from '../support/cli.js';
import { freePort, Process, until } from '../support/service.js';
import type { Release } from './helm.js';

type Strings = Readonly<Record<string, string>>;

/** As the kubelet does it: $(NAME) is an earlier variable, if there is one, and $$ is $. */
const expand = (text: string, env: Strings): string =>
  text.replace(/\$\$|\$\((\w+)\)/g, (whole, name?: string) => (name === undefined ? '$' : (env[name] ?? whole)));

/**
 * Runs a release's containers as processes, with the arguments and environment that the chart gives them and no other.
 * Only places differ: a container's port is a free one, a Service is its pod's port on loopback, and a volume is a folder.
 */
export class LocalCluster {
  private readonly ports = new Map<string, number>();

  constructor(
    private readonly release: Release,
    private readonly folder: string,
    /** The Secrets that exist before the install. */
    private readonly existing: Readonly<Record<string, Strings>> = {},
  ) {}

  secret({ name = '', key }: ISecretKeySelector): string {
    const value = this.secretData(name)[key];
    if (value === undefined) throw new Error(`the Secret ${name} has no ${key}`);
    return value;
  }

  /** `text` with the address of each Service, in its short or its long form, replaced by that of its pod. */
  resolve(text: string): string {
    return text.replace(/subs-cuepack-(\w+)(?:\.media\.svc)?:(\d+)/g, (address, component: string, port: string) => {
      const { ports = [] } = this.release.one<IService>('Service', component).spec!;
      const { targetPort } = ports.find((each) => each.port === Number(port)) ?? {};
      if (targetPort === undefined) throw new Error(`no Service listens at ${address}`);
      return `127.0.0.1:${this.portOf(component, targetPort)}`;
    });
  }

  /** Resolves once the container's probes pass. */
  async start(component: string): Promise<Process> {
    const container = this.containerOf(component);
    this.ports.set(component, await freePort());
    const env = this.environmentOf(component);
    const placed = (texts: string[] = []): string[] => texts.map((each) => this.localise(component, expand(each, env)));
    // The entry point is this checkout's, which may itself lie below a mount's path, such as /tmp.
    const command = container.command ? placed(container.command) : [process.execPath, CLI];
    const [program = '', ...words] = [...command, ...placed(container.args)];
    const started = new Process(program, component === 'redis' ? [...words, '--bind', '127.0.0.1'] : words, env);
    for (const probe of [container.startupProbe, container.readinessProbe, container.livenessProbe]) {
      await until(`a probe of ${component}`, () => {
        if (probe && started.child.exitCode !== null) throw new Error(started.lines.join('\n'));
        return this.passes(component, probe ?? {}, env);
      });
    }
    return started;
  }

  private async passes(component: string, { httpGet, exec }: IProbe, env: Strings): Promise<boolean> {
    if (httpGet) {
      const url = `http://127.0.0.1:${this.portOf(component, httpGet.port)}${httpGet.path ?? ''}`;
      return (await fetch(url).catch(() => undefined))?.ok ?? false;
    }
    if (!exec) return true;
    const port = String(this.ports.get(component));
    const [program = '', ...words] = exec.command!.map((word) => word.replace(this.declaredPort(component), port));
    return (await run(program, words, { env })).status === 0;
  }

  private environmentOf(component: string): Strings {
    const { env = [], envFrom = [] } = this.containerOf(component);
    const found: Record<string, string> = { PATH: process.env.PATH ?? '' };
    for (const { secretRef } of envFrom) Object.assign(found, this.secretData(secretRef!.name!));
    for (const { name, value = '', valueFrom } of env) {
      found[name] = valueFrom ? this.secret(valueFrom.secretKeyRef!) : this.localise(component, expand(value, found));
    }
    return found;
  }

  private localise(component: string, text: string): string {
    if (text === this.declaredPort(component)) return String(this.ports.get(component));
    const { containers, volumes } = this.release.pods.get(component)!.spec;
    const mount = containers[0]!.volumeMounts?.find(({ mountPath }) => `${text}/`.startsWith(`${mountPath}/`));
    if (!mount) return this.resolve(text);
    // Pods share a folder only if they name the same claim.
    const claim = volumes?.find(({ name }) => name === mount.name)?.persistentVolumeClaim?.claimName;
    if (claim !== undefined) this.release.one('PersistentVolumeClaim', claim.replace('subs-cuepack-', ''));
    const folder = path.join(this.folder, claim ?? `${component}-${mount.name}`);
    mkdirSync(folder, { recursive: true });
    return folder + text.slice(mount.mountPath.length);
  }

  private portOf(component: string, name: string | number): number {
    const port = this.containerOf(component).ports?.[0]?.name === name ? this.ports.get(component) : undefined;
    if (port === undefined) throw new Error(`no running ${component} has a port named ${name}`);
    return port;
  }

  private declaredPort(component: string): string {
    return String(this.containerOf(component).ports?.[0]?.containerPort);
  }

  private containerOf(component: string): IContainer {
    return this.release.pods.get(component)!.spec.containers[0]!;
  }

  private secretData(name: string): Strings {
    const own = this.release.all<ISecret>('Secret').find(({ metadata }) => metadata?.name === name);
    const decoded = Object.entries(own?.data ?? {}).map(([key, value]) => [key, atob(value)] as const);
    return this.existing[name] ?? Object.fromEntries(decoded);
  }
}
