/** Where scratch space starts, after the module's own tables. Every module exports this. */
export function heapBase(): usize {
  return __heap_base;
}
