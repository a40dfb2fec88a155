// Rewrites built code, without changing what it does, so that it survives the tools and pages that users put it in.

import { parse } from 'acorn';
import { ancestor, simple } from 'acorn-walk';

/** A classic script is decoded like its page, which may declare no charset. esbuild leaves regular expressions raw. */
export const inAscii = (code: string): string =>
  code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/**
 * webpack's minifier (5.114) drops a variable when it inlines a function whose argument holds it: `f([a, b])` becomes
 * `[, b].length`, which may still run. Which calls it inlines depends on the user's imports, so every call of one of
 * our functions with a compound argument is written `f?.(…)`, which it leaves alone.
 */
export function withCallsKept(code: string): string {
  const tree = parse(code, { ecmaVersion: 'latest', sourceType: 'module', allowHashBang: true });
  const functions = new Set<string>();
  simple(tree, {
    FunctionDeclaration: ({ id }) => id && functions.add(id.name),
    ImportSpecifier: ({ local }) => functions.add(local.name),
    VariableDeclarator: ({ id, init }) =>
      id.type === 'Identifier' && init?.type.includes('Function') && functions.add(id.name),
  });
  const insertions: [at: number, text: string][] = [];
  ancestor(tree, {
    CallExpression(call, _, ancestors) {
      const isCompound = call.arguments.some(({ type }) => !/^(?:Identifier|Literal|ThisExpression)$/.test(type));
      if (call.callee.type !== 'Identifier' || !functions.has(call.callee.name) || call.optional || !isCompound) return;
      // Without brackets the chain would run on into `f(x).y`, which could then not be assigned to.
      if (/^(?:Member|TaggedTemplate)Expression$/.test(ancestors.at(-2)!.type))
        insertions.push([call.start, '('], [call.end, ')']);
      insertions.push([call.callee.end, '?.']);
    },
  });
  insertions.sort(([a], [b]) => a - b);
  return (
    insertions.map(([at, text], i) => code.slice(insertions[i - 1]?.[0] ?? 0, at) + text).join('') +
    code.slice(insertions.at(-1)?.[0] ?? 0)
  );
}
