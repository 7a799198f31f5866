/**
 * The native routines by name, each as a function from its input to its output. The module that
 * wraps a routine adds its entry, so that the runtime imports nothing from above.
 */
export interface Routines {
  blasInfo(input: Record<string, never>): Blas;
}

export type RoutineName = keyof Routines;
export type RoutineInput<Name extends RoutineName> = Parameters<Routines[Name]>[0];
export type RoutineOutput<Name extends RoutineName> = ReturnType<Routines[Name]>;

export interface Blas {
  library: string;
  /** OpenBLAS's own description of its build, and the kernel that it chose. Empty for others. */
  config: string;
  kernel: string;
  /** The widest vectors that the processor has, on x86. */
  processorVectors: string;
}
