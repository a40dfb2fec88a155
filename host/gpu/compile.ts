// From a program to its pipelines, which are kept for as long as both the program and the device live.

import tgpu, { type TgpuBindGroupLayout } from 'typegpu';
import { BackendError } from '../../src/errors.js';
import type { Routine, Program } from '../../src/ir/routine.js';
import type { Gpu } from './device.js';
import { Dispatch, dispatchLayout, memoryLayout, type Paging, WORKGROUP_SIZE } from './layout.js';
import { type Arithmetic, link } from './library.js';
import { remember, rememberSuccess } from './remember.js';
import { Resources } from './resources.js';
import { translate } from './translate.js';

export interface CompiledRoutine {
  readonly pipeline: GPUComputePipeline;
  /** Reals of the scratch buffer for each invocation. */
  readonly scratch: number;
}

export interface CompiledProgram {
  readonly memory: TgpuBindGroupLayout;
  readonly dispatch: GPUBindGroupLayout;
  readonly routines: ReadonlyMap<Routine, CompiledRoutine>;
}

/** Fills in what dispatch.wgsl and paged-heap.wgsl leave open. */
function specialise(code: string, width: number, { pages, pageSize }: Paging): string {
  const elements = Array.from({ length: pages - 1 }, (_, k) => `memory.$.page${k + 1}[offset]`);
  const cases = (statement: (element: string) => string): string =>
    elements.map((element, k) => `case ${k + 1}: { ${statement(element)} }`).join(' ');
  const blanks: Record<string, string> = {
    WIDTH: `${width}u`,
    WORKGROUP_SIZE: `${WORKGROUP_SIZE}`,
    PAGE_BITS: `${Math.log2(pageSize)}u`,
    LOAD_CASES: cases((element) => `value = ${element};`),
    STORE_CASES: cases((element) => `${element} = value;`),
  };
  return code.replace(/\b[A-Z_]+\b/g, (name) => blanks[name] ?? name);
}

async function build(gpu: Gpu, program: Program, arithmetic: Arithmetic, paging: Paging): Promise<CompiledProgram> {
  const resources = new Resources(gpu);
  const memory = memoryLayout(program.settingCount, paging.pages, arithmetic.precision);
  const dispatch = resources.watch(dispatchLayout);
  const layout = resources.watch((device) =>
    device.createPipelineLayout({ label: 'volterra', bindGroupLayouts: [gpu.root.unwrap(memory), dispatch] }),
  );

  async function compileRoutine(routine: Routine): Promise<[Routine, CompiledRoutine]> {
    const { code, scratch } = translate(routine, arithmetic.precision);
    const template = specialise(link(code, arithmetic, paging.pages > 1, ['main']), routine.width, paging);
    const shader = tgpu.resolve({ template, externals: { memory, Dispatch } });
    const label = `volterra ${routine.name}`;
    const compiling = resources.watch((device) => {
      const module = device.createShaderModule({ label, code: shader });
      return device.createComputePipelineAsync({ label, layout, compute: { module, entryPoint: 'main' } });
    });
    const pipeline = await compiling.catch(async (cause: unknown) => {
      await resources.check();
      const reason = cause instanceof Error ? cause.message : String(cause);
      throw new BackendError('unsupported', `The GPU did not compile the ${routine.name} routine: ${reason}`, {
        cause,
      });
    });
    return [routine, { pipeline, scratch }];
  }

  const routines = new Map(await Promise.all(program.routines.map(compileRoutine)));
  await resources.check();
  return { memory, dispatch, routines };
}

const cache = new WeakMap<Gpu, WeakMap<Program, Map<string, Promise<CompiledProgram>>>>();

export function compile(gpu: Gpu, program: Program, arithmetic: Arithmetic, paging: Paging): Promise<CompiledProgram> {
  const programs = remember(cache, gpu, () => new WeakMap());
  const builds = remember(programs, program, () => new Map());
  const key = `${arithmetic.precision} ${arithmetic.variant} ${paging.pages}`;
  return rememberSuccess(builds, key, () => build(gpu, program, arithmetic, paging));
}
