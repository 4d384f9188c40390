/** Whether an event's segments fit a pattern's, where `*` is one segment and `**` is any number of them. */
export function matchesPattern(pattern: readonly string[], event: readonly string[]): boolean {
  let at = 0;
  let index = 0;
  // Only the last `**` ever needs to take more, which keeps the search from branching.
  let resume: { at: number; index: number } | undefined;
  while (index < event.length) {
    if (pattern[at] === '**') {
      resume = { at: ++at, index };
    } else if (pattern[at] === '*' || pattern[at] === event[index]) {
      at += 1;
      index += 1;
    } else if (resume) {
      at = resume.at;
      index = ++resume.index;
    } else {
      return false;
    }
  }
  return pattern.slice(at).every((segment) => segment === '**');
}
