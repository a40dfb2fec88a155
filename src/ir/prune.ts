import type { Block, Int, Real, Register, Statement } from './routine.js';

function variablesRead(block: Block, read = new Set<number>()): Set<number> {
  for (const statement of block) {
    if ('body' in statement) variablesRead(statement.body, read);
    else if (statement.kind === 'let' && statement.operation.op === 'read') read.add(statement.operation.variable);
  }
  return read;
}

/** Drops the values and variables that nothing uses. It walks backwards, as every use follows its definition. */
export function prune(block: Block, used = new Set<number>(), read = variablesRead(block)): Block {
  const use = (...operands: readonly (Int | Real | Register)[]): void => {
    for (const operand of operands) if (typeof operand !== 'number') used.add(operand.id);
  };
  const kept: Statement[] = [];
  for (const statement of block.toReversed()) {
    switch (statement.kind) {
      case 'let':
        if (!used.has(statement.result.id)) continue;
        use(...statement.operation.args);
        break;
      case 'variable':
      case 'assign':
        if (!read.has(statement.variable)) continue;
        use(statement.value);
        break;
      case 'storeReal':
        use(statement.address, statement.value);
        break;
      case 'storePrivate':
        use(statement.index, statement.value);
        break;
      case 'loop':
      case 'spread':
        use(statement.from, statement.to);
        break;
      case 'sum':
        use(statement.count, ...statement.terms);
        break;
      case 'when':
      case 'exit':
        use(statement.condition);
    }
    kept.push('body' in statement ? { ...statement, body: prune(statement.body, used, read) } : statement);
  }
  return kept.toReversed();
}
