import { BackendError } from '../errors.js';
import type { Backend, Platform } from '../ir/backend.js';
import type { BackendOptions } from './options.js';

/** Below about a second of CPU time, starting a device and compiling shaders costs more than it gains. */
const WORK_FOR_GPU = 1e10;

/** `work` is a rough count of the operations that could run side by side. */
async function chooseBackend(platform: Platform, options: BackendOptions, work: number): Promise<Backend> {
  const { backend = 'auto', precision = 'double', device, threads } = options;
  if (backend === 'gpu') return platform.gpu({ precision, device, hardwareOnly: false });
  if (backend === 'cpu' || work < WORK_FOR_GPU) return platform.cpu(threads);
  try {
    return await platform.gpu({ precision, device, hardwareOnly: true });
  } catch (error) {
    if (error instanceof BackendError && error.code === 'no-adapter') return platform.cpu(threads);
    throw error;
  }
}

/** Runs a job on the chosen backend. Under `auto`, a GPU that fails hands over to the CPU, with a warning. */
export async function withFallback<Result>(
  platform: Platform,
  options: BackendOptions,
  work: number,
  job: (backend: Backend) => Promise<Result>,
  warn: (message: string) => void,
): Promise<Result> {
  let backend: Backend | undefined;
  try {
    backend = await chooseBackend(platform, options, work);
    backend.warnings.forEach((message) => warn(message));
    return await job(backend);
  } catch (error) {
    if (!(error instanceof BackendError) || options.backend === 'gpu' || backend?.name === 'cpu') throw error;
    warn(`Continued on the CPU, because the GPU could not do the work: ${error.message}`);
    return job(platform.cpu(options.threads));
  }
}
