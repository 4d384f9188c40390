import { FileCode, Gauge, History, ListChecks, ScrollText, Stamp, Terminal, type LucideIcon } from 'lucide-preact';
import type { ComponentType } from 'preact';
import type { Permission } from '../api/types.js';

export interface Section {
  id: string;
  label: string;
  icon: LucideIcon;
  /** Any one of them will do. */
  needs: Permission[];
  /** Whether it needs the routes of the mode `full`. */
  isFullOnly?: true;
  /** Whether a link may open one of its items for someone who is not shown the section. */
  isItemOpen?: true;
  load(): Promise<{ Screen: ComponentType }>;
}

const SEE_ALL: Permission[] = ['edit', 'approve'];

/** In the order of the menu. The first one that the caller may see is their home. */
export const SECTIONS: Section[] = [
  { id: 'overview', label: 'Overview', icon: Gauge, needs: SEE_ALL, load: () => import('../overview/screen.js') },
  { id: 'tasks', label: 'Tasks', icon: ListChecks, needs: ['view'], load: () => import('../tasks/screen.js') },
  {
    id: 'scratch',
    label: 'Scratch',
    icon: Terminal,
    needs: ['eval'],
    isFullOnly: true,
    load: () => import('../scratch/screen.js'),
  },
  { id: 'scripts', label: 'Scripts', icon: FileCode, needs: SEE_ALL, load: () => import('../scripts/screen.js') },
  {
    id: 'runs',
    label: 'History',
    icon: History,
    needs: ['view', 'edit', 'approve'],
    isItemOpen: true,
    load: () => import('../history/screen.js'),
  },
  {
    id: 'approvals',
    label: 'Approvals',
    icon: Stamp,
    needs: ['approve'],
    load: () => import('../approvals/screen.js'),
  },
  { id: 'audit', label: 'Audit', icon: ScrollText, needs: SEE_ALL, load: () => import('../audit/screen.js') },
];
