/** The error for a private member of a library that the module relies on and did not find. */
export function unknownRelease(library: '@nestjs/core' | 'typeorm', member: string): Error {
  return new Error(
    `nestjs-fluid-script needs ${member} of "${library}", and did not find it. ` +
      `Upgrade nestjs-fluid-script, or go back to a release of "${library}" that has it.`,
  );
}
