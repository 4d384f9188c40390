import { useEffect, useMemo } from 'preact/hooks';
import type { RunRecord } from '../api/types.js';
import { RunFollower } from './run-follower.js';

export function useFollower(id: string, initial?: RunRecord): RunFollower {
  const follower = useMemo(() => new RunFollower(id, initial?.id === id ? initial : undefined), [id]);
  useEffect(() => follower.start(), [follower]);
  return follower;
}
