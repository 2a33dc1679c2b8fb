/** Remembers results for keys that come from requests, so it forgets everything rather than grow past `size`. */
export function memoize<Value>(size: number, compute: (key: string) => Value): (key: string) => Value {
  const known = new Map<string, Value>();
  return (key) => {
    let value = known.get(key);
    if (value === undefined) {
      value = compute(key);
      if (known.size >= size) known.clear();
      if (key.length <= 512) known.set(key, value);
    }
    return value;
  };
}
