import path from 'node:path';
import ts from 'typescript';
import { ROOT } from './facts.js';

const CODE = /^[a-z][a-z\d]*(?:-[a-z\d]+)*$/;

/** Every string that the source can give to a parameter or a property named `code`. */
export function codeFacts(): Set<string> {
  const config = ts.getParsedCommandLineOfConfigFile(path.join(ROOT, 'tsconfig.build.json'), undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: () => undefined,
  });
  if (!config) throw new Error('tsconfig.build.json cannot be read');
  const program = ts.createProgram(config.fileNames, config.options);
  const checker = program.getTypeChecker();
  const codes = new Set<string>();

  function take(expression: ts.Expression): void {
    const type = checker.getTypeAtLocation(expression);
    for (const each of type.isUnion() ? type.types : [type]) {
      if (each.isStringLiteral() && CODE.test(each.value)) codes.add(each.value);
    }
  }

  function visit(node: ts.Node): void {
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const given = node.arguments ?? [];
      // Resolving every call would be a whole type check.
      if (given.some((each) => !ts.isFunctionLike(each) && /'[a-z\d-]+'|code/i.test(each.getText()))) {
        const code =
          given[checker.getResolvedSignature(node)?.parameters.findIndex(({ name }) => name === 'code') ?? -1];
        if (code) take(code);
      }
    } else if (ts.isPropertyAssignment(node) || ts.isVariableDeclaration(node) || ts.isParameter(node)) {
      if (node.name.getText() === 'code' && node.initializer) take(node.initializer);
    }
    node.forEachChild(visit);
  }

  for (const name of config.fileNames) program.getSourceFile(name)?.forEachChild(visit);
  return codes;
}
