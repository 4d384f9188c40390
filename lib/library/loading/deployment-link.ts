import type { Logger } from '@nestjs/common';
import { idleSettings, unknownScripts, type KnownScripts } from '../../script/descriptor/audit.js';
import type { DeployedHeader, Deployment } from '../../script/descriptor/deployment.js';
import type { Header } from '../../script/header/header.js';
import { formatProblem, type Problem } from '../../common/problem.js';
import type { Folder } from './folder.js';
import { profileExclusion } from './script-checks.js';

/** Applies the deployment to the libraries' scripts, and says where the two do not meet. */
export class DeploymentLink {
  private logged = new Set<string>();

  constructor(
    private readonly deployment: Deployment,
    private readonly folders: readonly Folder[],
    private readonly logger: Pick<Logger, 'warn' | 'error'>,
  ) {}

  apply(name: string, written: Header, original: Header | undefined): DeployedHeader {
    const deployed = this.deployment.apply(name, written, original);
    if (deployed.exclusion || original) return deployed;
    // A broad pattern can do either by accident.
    const lifts = (annotation: string): void => this.logger.warn(`The descriptor lifts the ${annotation} of ${name}`);
    if (deployed.overrides.enabled && profileExclusion(written.profiles, this.deployment.profile)) lifts('@Profile');
    const [before, after] = [written.security.access, deployed.header.security.access];
    if (before === 'deny-all' && after !== before) lifts('@DenyAll');
    if (Array.isArray(before) && after === 'permit-all') lifts('@RolesAllowed');
    return deployed;
  }

  /** The descriptor's names that no script has. */
  problems(): Problem[] {
    return this.deployment.document ? unknownScripts(this.deployment, knownScripts(this.folders)) : [];
  }

  /** Logs what has no effect, unless that was so the last time too. */
  log(): void {
    const { document, disabled } = this.deployment;
    if (!document && disabled.length === 0) return;
    const errors = this.problems().map(formatProblem);
    const warnings = idleSettings(this.deployment, knownScripts(this.folders));
    for (const text of errors) if (!this.logged.has(text)) this.logger.error(text);
    for (const text of warnings) if (!this.logged.has(text)) this.logger.warn(text);
    this.logged = new Set([...errors, ...warnings]);
  }
}

export function knownScripts(folders: readonly Folder[]): KnownScripts {
  const entries = folders.flatMap((folder) => [...folder.entries.values()]);
  return new Map(entries.map(({ active, latest }) => [active?.name ?? latest!.name, active?.header]));
}
