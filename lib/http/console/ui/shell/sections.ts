import { FileCode, Gauge, History, ListChecks, ScrollText, Stamp, Terminal, type LucideIcon } from 'lucide-preact';
import type { ComponentType } from 'preact';
import { can, canInFullMode } from './session.js';

export interface Section {
  id: string;
  label: string;
  icon: LucideIcon;
  isAllowed(): boolean;
  /** Whether a link may open one of its items for someone who is not shown the section. */
  isItemOpen?: true;
  load(): Promise<{ Screen: ComponentType }>;
}

/** In the order of the menu. The first one that the caller may see is their home. */
export const SECTIONS: Section[] = [
  {
    id: 'overview',
    label: 'Overview',
    icon: Gauge,
    isAllowed: () => can('edit', 'approve'),
    load: () => import('../overview/screen.js'),
  },
  {
    id: 'tasks',
    label: 'Tasks',
    icon: ListChecks,
    isAllowed: () => can('view'),
    load: () => import('../tasks/screen.js'),
  },
  {
    id: 'scratch',
    label: 'Scratch',
    icon: Terminal,
    isAllowed: () => canInFullMode('eval'),
    load: () => import('../scratch/screen.js'),
  },
  {
    id: 'scripts',
    label: 'Scripts',
    icon: FileCode,
    isAllowed: () => can('edit', 'approve'),
    load: () => import('../scripts/screen.js'),
  },
  {
    id: 'runs',
    label: 'History',
    icon: History,
    isAllowed: () => can('view', 'edit', 'approve'),
    isItemOpen: true,
    load: () => import('../history/screen.js'),
  },
  {
    id: 'approvals',
    label: 'Approvals',
    icon: Stamp,
    isAllowed: () => can('approve'),
    load: () => import('../approvals/screen.js'),
  },
  {
    id: 'audit',
    label: 'Audit',
    icon: ScrollText,
    isAllowed: () => can('edit', 'approve'),
    load: () => import('../audit/screen.js'),
  },
];
