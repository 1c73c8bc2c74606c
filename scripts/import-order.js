// An ESLint rule: data flows one way, so a folder imports only from the folders before it.
import path from 'node:path';

const LAYERS = [
  'src/model',
  'src/bytes',
  'src/formats',
  'src/codecs',
  'src/text-stream',
  'src/containers',
  'src/manifests',
  'src/checks',
  'src/packaging',
  'src/storage',
  'src/queue',
  'src/api',
  'workers',
  'src/cli',
  'src',
];
const LAST_ENGINE_LAYER = LAYERS.indexOf('src/packaging');
const NOT_FOR_THE_ENGINE =
  /^(?:@nestjs\/|@aws-sdk\/|@electric-sql\/|(?:bullmq|ioredis|fastify)$|(?:node:)?(?:fs|net|dgram|https?|child_process)(?:\/|$))/;

function layerOf(file, root) {
  const relative = path.relative(root, file).split(path.sep).join('/');
  return LAYERS.findIndex((layer) => relative.startsWith(`${layer}/`));
}

function faultOf(specifier, file, root) {
  const layer = layerOf(file, root);
  if (specifier.startsWith('.')) {
    const target = layerOf(path.resolve(path.dirname(file), specifier), root);
    if (target === -1) return `${LAYERS[layer]} may not import from outside src and workers`;
    return target > layer ? `${LAYERS[layer]} may not import from ${LAYERS[target]}, which comes after it` : undefined;
  }
  if (layer === 0) return 'src/model imports nothing';
  if (layer <= LAST_ENGINE_LAYER && NOT_FOR_THE_ENGINE.test(specifier)) {
    return `${LAYERS[layer]} knows nothing of Nest, Redis, sockets or the file system`;
  }
  return undefined;
}

export const importOrder = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const check = ({ source }) => {
      if (typeof source?.value !== 'string') return;
      const message = faultOf(source.value, context.filename, context.cwd);
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
      TSImportType: check,
    };
  },
};
