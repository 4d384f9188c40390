/** For a member that is no part of a library's public API, and without which the module would go wrong in silence. */
export function unknownRelease(library: '@nestjs/core' | 'typeorm', member: string): Error {
  return new Error(
    `nestjs-fluid-script needs ${member} of "${library}", and did not find it. ` +
      `Upgrade nestjs-fluid-script, or go back to a release of "${library}" that has it.`,
  );
}
