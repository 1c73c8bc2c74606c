import { CuepackError } from '../../model/diagnostics.js';
import type { Container } from './container.js';

const refuse = (): Promise<never> => Promise.reject(new CuepackError('format-unsupported', 'HLS cannot be read yet'));

export const container: Container = { read: refuse, inspect: refuse, check: refuse };
