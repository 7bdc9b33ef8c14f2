/** Results that are kept for as long as what they were made from stays the same. */
export class Memo {
  private readonly kept = new Map<string, { inputs: unknown[]; result: unknown }>();

  of<T>(key: string, inputs: unknown[], compute: () => T): T {
    const old = this.kept.get(key);
    if (old?.inputs.length === inputs.length && old.inputs.every((v, i) => v === inputs[i])) {
      return old.result as T;
    }
    const result = compute();
    this.kept.set(key, { inputs, result });
    return result;
  }

  clear(): void {
    this.kept.clear();
  }
}
